using MongoDB.Bson;
using MongoDB.Driver;

namespace MongoRepo.Calls;

internal static class DatabaseCommands
{
    /// <summary>Runs a command on the primary, outside any transaction.</summary>
    public static ValueTask<BsonDocument> Run(this IMongoDatabase database, BsonDocument command, Call call) =>
        call.IsAsync
        ? new(database.RunCommandAsync<BsonDocument>(command, null, call.Token))
        : new(database.RunCommand<BsonDocument>(command, null, call.Token));

    /// <summary>Asks the primary. Any user who is signed in may ask this.</summary>
    public static async ValueTask<bool> HasCollection(this IMongoDatabase database, string name, Call call)
    {
        var list = new BsonDocument
        {
            { "listCollections", 1 },
            { "filter", new BsonDocument("name", name) },
            { "nameOnly", true },
            { "authorizedCollections", true },
        };
        var reply = await database.Run(list, call).ConfigureAwait(false);
        return reply["cursor"]["firstBatch"].AsBsonArray.Count > 0;
    }

    /// <summary>Ends the cursors and the transaction that a session has on one server.</summary>
    public static Task KillSession(
        this IMongoClient client, BsonDocument id, ReadPreference where, CancellationToken token)
    {
        var kill = new BsonDocument("killSessions", new BsonArray { id });
        return client.GetDatabase("admin").RunCommandAsync<BsonDocument>(kill, where, token);
    }
}
