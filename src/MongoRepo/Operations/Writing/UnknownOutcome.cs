using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.Writing;

/// <summary>
/// After a failure that does not say which writes happened, such as a lost connection, looks at the documents.
/// An entity keeps its new id and version only where its document is exactly what was sent.
/// </summary>
internal static class UnknownOutcome
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private static readonly QueryOptions Latest = QueryOptions.Primary with { SeesLatest = true };

    public static async ValueTask Settle(
        EntityCollection collection,
        List<PendingWrite> writes,
        Exception error,
        Call call)
    {
        if (IsFailureToConnect(error) && writes.Count == 1)
        {
            writes[0].Restore();
            return;
        }

        var stored = await TryRead(collection, writes, call).ConfigureAwait(false);
        var mayYetArrive = stored is null ? !IsFailureToConnect(error) : error is OperationCanceledException
            or TimeoutException or MongoConnectionException { InnerException: TimeoutException };
        foreach (var write in writes.Where(write => !HasArrived(write, write.Document.Decode(), stored ?? [])))
        {
            if (mayYetArrive)
            {
                collection.Runtime.SavesInDoubt.Note(write);
            }

            write.Restore(keepId: mayYetArrive);
        }
    }

    /// <summary>The stored documents with these ids, by their ids.</summary>
    public static async ValueTask<Dictionary<BsonValue, BsonDocument>> Read(
        EntityCollection collection, IEnumerable<BsonValue> ids, Call call)
    {
        var stored = new Dictionary<BsonValue, BsonDocument>();
        foreach (var chunk in IdLookup.Chunks(ids))
        {
            var find = new FindCommand(collection.Entity.Id.MatchAny(chunk)) { Options = Latest };
            foreach (var document in await find.ReadStored(collection, call).ConfigureAwait(false))
            {
                stored[document["_id"]] = document;
            }
        }

        return stored;
    }

    public static bool HasArrived(PendingWrite write, BsonDocument sent, Dictionary<BsonValue, BsonDocument> stored)
    {
        var unsent = WriteModels.InsertOnlyFields(write).Append("_id").ToList();
        var fields = sent.Where(field => !unsent.Contains(field.Name)).ToList();
        return write.Model.Id.FormsOf(sent["_id"]).Any(id => stored.TryGetValue(id, out var document)
            && fields.TrueForAll(field => document.GetValue(field.Name, null) == field.Value));
    }

    private static bool IsFailureToConnect(Exception error) => error is MongoAuthenticationException
        || (error is TimeoutException && error.Message.Contains("selecting a server", StringComparison.Ordinal));

    private static async ValueTask<Dictionary<BsonValue, BsonDocument>?> TryRead(
        EntityCollection collection,
        List<PendingWrite> writes,
        Call failed)
    {
        using var patience = new CancellationTokenSource(Patience);
        try
        {
            var ids = writes.Select(write => write.StoredId);
            return await Read(collection, ids, failed with { Token = patience.Token }).ConfigureAwait(false);
        }
        catch (Exception error) when (error is MongoException or TimeoutException or OperationCanceledException)
        {
            return null;
        }
    }
}
