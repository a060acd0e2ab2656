using MongoDB.Driver;

namespace MongoRepo.Operations.Writing;

/// <summary>The writes for one collection. Those that do not happen are undone in their entities.</summary>
internal sealed class WriteBatch(EntityCollection collection, List<PendingWrite> writes)
{
    private readonly List<WriteModel<EncodedDocument>> _requests =
        writes.ConvertAll(write => WriteModels.For(write, isAlone: writes.Count == 1));

    public async ValueTask Send(Call call)
    {
        var refused = await TrySend(call).ConfigureAwait(false);

        // Two first saves of one id can both find nothing to update. The loser's second try finds the document.
        if (refused.FindAll(refusal => refusal.LostRaceToInsert) is { Count: > 0 } raced)
        {
            refused.RemoveAll(refusal => refusal.LostRaceToInsert);
            refused.ForEach(refusal => refusal.Write.Restore());
            var again = new WriteBatch(collection, raced.ConvertAll(refusal => refusal.Write));
            refused.AddRange(await again.TrySend(call).ConfigureAwait(false));
        }

        if (refused.Count > 0)
        {
            refused.ForEach(refusal => refusal.Write.Restore());
            throw Refusal.Report(refused, writes.Count);
        }
    }

    private async ValueTask<List<Refusal>> TrySend(Call call)
    {
        try
        {
            var written = await collection.Commands.Write(_requests, call).ConfigureAwait(false);
            return written == 0 ? [new Refusal(writes[0], null, null)] : [];
        }
        catch (MongoBulkWriteException error)
        {
            var refused = error.WriteErrors.Select(each => new Refusal(writes[each.Index], each, error)).ToList();
            if (error.WriteConcernError is null)
            {
                return refused;
            }

            // The primary has the writes that it did not refuse; only their replication is in doubt.
            refused.ForEach(refusal => refusal.Write.Restore());
            if (error is MongoBulkWriteException<EncodedDocument> { Result: { MatchedCount: 0 } }
                && writes is [{ Kind: WriteKind.Update } unmatched])
            {
                unmatched.Restore();
            }

            throw;
        }
        catch (Exception error)
        {
            await UnknownOutcome.Settle(collection, writes, error, call).ConfigureAwait(false);
            throw;
        }
    }
}
