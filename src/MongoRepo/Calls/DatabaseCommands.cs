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
}
