using System.Runtime.CompilerServices;

namespace MongoRepo.Operations.Writing;

/// <summary>
/// Saves and inserts entities: all are prepared and serialized, then sent in one bulk write a collection.
/// </summary>
internal static class Saves
{
    // The transaction whose turn to save this flow holds. A callback that saves must not wait for it again.
    private static readonly AsyncLocal<Transactions.Transaction?> Saving = new();

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public static async ValueTask<T> Save<T>(this EntityCollection collection, T entity, SaveMode mode, Call call)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(entity);
        await Run(collection, [entity], mode, call).ConfigureAwait(false);
        return entity;
    }

    public static async ValueTask<List<T>> SaveAll<T>(
        this EntityCollection collection,
        IEnumerable<T> entities,
        SaveMode mode,
        Call call)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(entities);
        var all = entities.ToList();
        if (all.FindIndex(entity => entity is null) is >= 0 and var index)
        {
            throw new ArgumentException($"Entity {index} is null.", nameof(entities));
        }

        if (all.Count > 0)
        {
            await Run(collection, all, mode, call).ConfigureAwait(false);
        }

        return all;
    }

    private static ValueTask Run(
        EntityCollection collection, IReadOnlyList<object> entities, SaveMode mode, Call call) =>
        collection.Runtime.Ambient.Transaction is { } transaction && Saving.Value != transaction
            ? WriteInTurn(transaction, collection, entities, mode, call)
            : Write(collection, entities, mode, call);

    // Parallel saves of one transaction may share entities, so each gives out its ids and versions in its own turn.
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    private static async ValueTask WriteInTurn(
        Transactions.Transaction transaction,
        EntityCollection collection,
        IReadOnlyList<object> entities,
        SaveMode mode,
        Call call)
    {
        await call.Enter(transaction.TurnToSave).ConfigureAwait(false);
        try
        {
            Saving.Value = transaction;
            await Write(collection, entities, mode, call).ConfigureAwait(false);
        }
        finally
        {
            transaction.TurnToSave.Release();
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    private static async ValueTask Write(
        EntityCollection collection,
        IReadOnlyList<object> entities,
        SaveMode mode,
        Call call)
    {
        call.Token.ThrowIfCancellationRequested();
        var runtime = collection.Runtime;
        runtime.Ambient.Scope?.RequireWritable();
        var plan = new SavePlan(runtime.Lifecycles, mode);
        await plan.Collect(collection, entities, call).ConfigureAwait(false);
        if (mode == SaveMode.Save && runtime.SavesInDoubt.Any)
        {
            await runtime.SavesInDoubt.Settle(plan.Writes.Select(write => write.Entity), call).ConfigureAwait(false);
        }

        var isAtomic = runtime.Ambient.Transaction is not null
            || (plan.IsCascade && await runtime.Ambient.HasTransactions(call).ConfigureAwait(false));

        using var buffer = new DocumentBuffer();
        var batches = await plan.Encode(buffer, isAtomic, call).ConfigureAwait(false);
        try
        {
            var sending = isAtomic ? SendAtomically(runtime, plan, batches, call) : Send(batches, call);
            await sending.ConfigureAwait(false);
        }
        catch (EntityWriteException)
        {
            // Those that were not refused have been written.
            await AfterWrite.Finish(plan.Writes, call).ConfigureAwait(false);
            throw;
        }
        catch
        {
            AfterWrite.TakeBackCreation(plan.Writes);
            throw;
        }

        await AfterWrite.Finish(plan.Writes, call).ConfigureAwait(false);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    private static async ValueTask SendAtomically(
        MongoRuntime runtime,
        SavePlan plan,
        List<WriteBatch> batches,
        Call call)
    {
        try
        {
            runtime.Ambient.Transaction?.OnRollback(plan.Restore);

            // One stale entity writes nothing, so a caller may catch that conflict and go on with the transaction.
            if (plan.Writes.Count == 1 && runtime.Ambient.Transaction is not null)
            {
                await batches[0].SendInTransaction(call).ConfigureAwait(false);
            }
            else
            {
                await runtime.Transactions.Run(SendAll, null, call).ConfigureAwait(false);
            }
        }
        catch (Exception error)
        {
            plan.Restore(Transactions.Transaction.MayHaveCommitted(error));
            throw;
        }

        async ValueTask<bool> SendAll(Call inside)
        {
            foreach (var batch in batches)
            {
                await batch.SendInTransaction(inside).ConfigureAwait(false);
            }

            return true;
        }
    }

    private static async ValueTask Send(List<WriteBatch> batches, Call call)
    {
        var sent = 0;
        try
        {
            while (sent < batches.Count)
            {
                await batches[sent++].Send(call).ConfigureAwait(false);
            }
        }
        finally
        {
            batches.GetRange(sent, batches.Count - sent).ForEach(batch => batch.Restore());
        }
    }
}
