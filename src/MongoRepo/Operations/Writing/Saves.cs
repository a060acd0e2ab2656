namespace MongoRepo.Operations.Writing;

/// <summary>
/// Saves and inserts entities: all are prepared and serialized, then sent in one bulk write a collection.
/// </summary>
internal static class Saves
{
    public static async ValueTask<T> Save<T>(this EntityCollection collection, T entity, bool insertOnly, Call call)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(entity);
        await Run(collection, [entity], insertOnly, call).ConfigureAwait(false);
        return entity;
    }

    public static async ValueTask<List<T>> SaveAll<T>(
        this EntityCollection collection,
        IEnumerable<T> entities,
        bool insertOnly,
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
            await Run(collection, all, insertOnly, call).ConfigureAwait(false);
        }

        return all;
    }

    private static async ValueTask Run(
        EntityCollection collection,
        IReadOnlyList<object> entities,
        bool insertOnly,
        Call call)
    {
        call.Token.ThrowIfCancellationRequested();
        var runtime = collection.Runtime;
        runtime.Ambient.Scope?.RequireWritable();
        var plan = await SavePlan.For(collection, entities, insertOnly, call).ConfigureAwait(false);
        var isAtomic = runtime.Ambient.Transaction is not null
            || (plan.IsCascade && await runtime.Ambient.HasTransactions(call).ConfigureAwait(false));

        using var buffer = new DocumentBuffer();
        var batches = plan.Encode(buffer, isAtomic);
        var sending = isAtomic ? SendAtomically(runtime, plan, batches, call) : Send(batches, call);
        await sending.ConfigureAwait(false);
    }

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
            var isAlone = plan.Writes.Count == 1 && runtime.Ambient.Transaction is not null;
            var sending = isAlone ? SendAll(call) : runtime.Transactions.Run(SendAll, null, call);
            await sending.ConfigureAwait(false);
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
