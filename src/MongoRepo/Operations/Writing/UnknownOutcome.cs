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

        var stored = await ReadBack(collection, writes, call).ConfigureAwait(false);
        var mayYetArrive = stored is null ? !IsFailureToConnect(error) : error is OperationCanceledException
            or TimeoutException or MongoConnectionException { InnerException: TimeoutException };
        foreach (var write in writes)
        {
            var sent = write.Document.Decode();
            WriteModels.InsertOnlyFields(write).ToList().ForEach(sent.Remove);
            var found = write.Model.Id.FormsOf(sent["_id"]).Select(id => stored?.GetValueOrDefault(id));
            if (!found.Any(document => Holds(document, sent)))
            {
                write.Restore(keepId: mayYetArrive);
            }
        }
    }

    private static bool IsFailureToConnect(Exception error) => error is MongoAuthenticationException
        || (error is TimeoutException && error.Message.Contains("selecting a server", StringComparison.Ordinal));

    private static bool Holds(BsonDocument? stored, BsonDocument sent) =>
        stored is not null
            && sent.All(field => field.Name == "_id" || stored.GetValue(field.Name, null) == field.Value);

    private static async ValueTask<Dictionary<BsonValue, BsonDocument>?> ReadBack(
        EntityCollection collection,
        List<PendingWrite> writes,
        Call failed)
    {
        using var patience = new CancellationTokenSource(Patience);
        var call = failed with { Token = patience.Token };
        var stored = new Dictionary<BsonValue, BsonDocument>();
        try
        {
            foreach (var ids in IdLookup.Chunks(writes.Select(write => write.StoredId)))
            {
                var find = new FindCommand(collection.Entity.Id.MatchAny(ids)) { Options = QueryOptions.Primary };
                foreach (var document in await find.ReadStored(collection, call).ConfigureAwait(false))
                {
                    stored[document["_id"]] = document;
                }
            }

            return stored;
        }
        catch (Exception error) when (error is MongoException or TimeoutException or OperationCanceledException)
        {
            return null;
        }
    }
}
