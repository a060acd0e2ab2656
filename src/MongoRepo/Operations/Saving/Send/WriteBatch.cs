using System.Runtime.CompilerServices;
using MongoDB.Driver;
using MongoRepo.Mapping.Encoded;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.Saving.Encode;
using MongoRepo.Operations.Saving.Settle;

namespace MongoRepo.Operations.Saving.Send;

/// <summary>The writes for one collection, as one bulk write.</summary>
internal sealed class WriteBatch(List<PendingWrite> writes, bool isOrdered)
{
    private readonly EntityCollection _collection = writes[0].Collection;

    public int Count => writes.Count;

    public bool IsOrdered => isOrdered;

    public void Undo() => writes.ForEach(write => write.Undo());

    /// <summary>Sends the writes. Putting the entities back is left to whoever ends the transaction.</summary>
    public ValueTask<List<RefusedWrite>> SendInTransaction(Call call) => TrySend(writes, call);

    /// <summary>Sends the writes. Those that do not happen are undone in their entities.</summary>
    public async ValueTask<List<RefusedWrite>> Send(Call call)
    {
        var refused = await SendOrFindOut(writes, call).ConfigureAwait(false);

        // Two first saves of one id can both find nothing to update. The loser's second try finds the document.
        if (!isOrdered && refused.FindAll(refusal => refusal.LostRaceToInsert) is { Count: > 0 } raced)
        {
            refused.RemoveAll(refusal => refusal.LostRaceToInsert);
            UndoUnwritten(refused);
            refused.AddRange(await SendOrFindOut(raced.ConvertAll(it => it.Write), call).ConfigureAwait(false));
        }

        UndoUnwritten(refused);
        return refused;
    }

    private static List<RefusedWrite> Refusals(
        List<PendingWrite> sent, BulkWriteResult result, MongoBulkWriteException? error)
    {
        sent.ForEach(write => write.Update?.WasUpserted = false);
        foreach (var upsert in result.Upserts)
        {
            sent[upsert.Index].Update!.WasUpserted = true;
        }

        if (error is { WriteErrors.Count: > 0 })
        {
            return [.. error.WriteErrors.Select(each => new RefusedWrite(sent[each.Index], each.Index, each, error))];
        }

        return sent is [{ Kind: WriteKind.Update } only] && result.MatchedCount == 0 ? [new(only, 0, null, null)] : [];
    }

    private void UndoUnwritten(List<RefusedWrite> refused)
    {
        if (refused.Count > 0)
        {
            var unwritten = isOrdered ? writes.Skip(refused[0].Position) : refused.Select(it => it.Write);
            unwritten.ToList().ForEach(write => write.Undo());
        }
    }

    private async ValueTask<List<RefusedWrite>> SendOrFindOut(List<PendingWrite> sent, Call call)
    {
        try
        {
            return await TrySend(sent, call).ConfigureAwait(false);
        }
        catch (MongoBulkWriteException<EncodedDocument> error)
        {
            // The primary has the writes that it did not refuse; only their replication is in doubt.
            UndoUnwritten(Refusals(sent, error.Result, error));
            throw;
        }
        catch (Exception error)
        {
            await UnknownOutcome.UndoThoseNotArrived(_collection, sent, error, call).ConfigureAwait(false);
            throw;
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<List<RefusedWrite>> TrySend(List<PendingWrite> sent, Call call)
    {
        List<RefusedWrite> refused;
        try
        {
            var isAlone = sent.Count == 1;
            var requests = sent.ConvertAll(write => WriteRequests.For(write, isAlone));
            var result = await _collection.Commands.Write(requests, isOrdered, call).ConfigureAwait(false);
            refused = Refusals(sent, result, null);
        }
        catch (MongoBulkWriteException<EncodedDocument> error)
            when (error.WriteConcernError is null && !Transactions.Transaction.IsTransient(error))
        {
            return Refusals(sent, error.Result, error);
        }

        return refused is [{ Write: { Update.AssumesStoredForm: true } write }]
            && await TryLearnStoredForm(write, call).ConfigureAwait(false)
            ? await TrySend(sent, call).ConfigureAwait(false)
            : refused;
    }

    // An object that the class always has may be missing from the document, or be stored in another form.
    private async ValueTask<bool> TryLearnStoredForm(PendingWrite write, Call call)
    {
        var itself = new FindCommand(WriteRequests.Match(write)) { Limit = 1, Options = QueryOptions.Latest };
        if (await itself.ReadRaw(_collection, call).ConfigureAwait(false) is not [var stored])
        {
            return false;
        }

        var update = write.Update!;
        update.Baseline = update.Baseline! with { Stored = stored };
        update.Changes = WrittenFields.Of(write);
        return true;
    }
}
