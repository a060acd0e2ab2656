using System.Runtime.CompilerServices;
using MongoDB.Driver;

namespace MongoRepo.Operations.Writing;

/// <summary>The writes for one collection, as one bulk write.</summary>
internal sealed class WriteBatch(List<PendingWrite> writes, bool isOrdered)
{
    private readonly EntityCollection _collection = writes[0].Collection;
    private readonly List<WriteModel<EncodedDocument>> _requests =
        writes.ConvertAll(write => WriteModels.For(write, isAlone: writes.Count == 1));

    public void Restore() => writes.ForEach(write => write.Restore());

    /// <summary>Sends the writes. Putting the entities back is left to whoever ends the transaction.</summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public async ValueTask SendInTransaction(Call call)
    {
        var refused = await TrySend(_requests, writes, call).ConfigureAwait(false);
        if (refused.Count > 0)
        {
            var report = Refusal.Report(refused, writes.Count);
            if (refused[0].Error is not null)
            {
                _collection.Runtime.Ambient.Transaction!.Fail(report);
            }

            throw report;
        }
    }

    /// <summary>Sends the writes. Those that do not happen are undone in their entities.</summary>
    public async ValueTask Send(Call call)
    {
        var refused = await SendAndSettle(_requests, writes, call).ConfigureAwait(false);

        // Two first saves of one id can both find nothing to update. The loser's second try finds the document.
        if (!isOrdered && refused.FindAll(refusal => refusal.LostRaceToInsert) is { Count: > 0 } raced)
        {
            refused.RemoveAll(refusal => refusal.LostRaceToInsert);
            refused.ForEach(refusal => refusal.Write.Restore());
            var requests = raced.ConvertAll(refusal => _requests[refusal.Position]);
            refused.AddRange(
                await SendAndSettle(requests, raced.ConvertAll(it => it.Write), call).ConfigureAwait(false));
        }

        if (refused.Count > 0)
        {
            var report = Refusal.Report(refused, writes.Count);
            RestoreUnwritten(refused);
            throw report;
        }
    }

    private void RestoreUnwritten(List<Refusal> refused)
    {
        var unwritten = isOrdered && refused.Count > 0
            ? writes.Skip(refused[0].Position)
            : refused.Select(it => it.Write);
        unwritten.ToList().ForEach(write => write.Restore());
    }

    private async ValueTask<List<Refusal>> SendAndSettle(
        List<WriteModel<EncodedDocument>> requests,
        List<PendingWrite> sent,
        Call call)
    {
        try
        {
            return await TrySend(requests, sent, call).ConfigureAwait(false);
        }
        catch (MongoBulkWriteException<EncodedDocument> error)
        {
            // The primary has the writes that it did not refuse; only their replication is in doubt.
            RestoreUnwritten(Refusals(sent, error.Result, error));
            throw;
        }
        catch (Exception error)
        {
            await UnknownOutcome.Settle(_collection, sent, error, call).ConfigureAwait(false);
            throw;
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<List<Refusal>> TrySend(
        List<WriteModel<EncodedDocument>> requests,
        List<PendingWrite> sent,
        Call call)
    {
        try
        {
            return Refusals(
                sent, await _collection.Commands.Write(requests, isOrdered, call).ConfigureAwait(false), null);
        }
        catch (MongoBulkWriteException<EncodedDocument> error)
            when (error.WriteConcernError is null && !Transactions.Transaction.IsTransient(error))
        {
            return Refusals(sent, error.Result, error);
        }
    }

    private static List<Refusal> Refusals(
        List<PendingWrite> sent,
        BulkWriteResult result,
        MongoBulkWriteException? error)
    {
        sent.ForEach(write => write.WasUpserted = false);
        foreach (var upsert in result.Upserts)
        {
            sent[upsert.Index].WasUpserted = true;
        }

        if (error is { WriteErrors.Count: > 0 })
        {
            return [.. error.WriteErrors.Select(each => new Refusal(sent[each.Index], each.Index, each, error))];
        }

        return sent is [{ Kind: WriteKind.Update } only] && result.MatchedCount == 0 ? [new(only, 0, null, null)] : [];
    }
}
