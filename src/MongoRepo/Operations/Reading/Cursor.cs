using MongoDB.Driver;
using MongoRepo.Transactions;

namespace MongoRepo.Operations.Reading;

/// <summary>An open cursor on the server. Close it however the reading ends.</summary>
internal abstract class Cursor<T>
{
    /// <summary>The next batch, which may be empty, or null at the end.</summary>
    public abstract ValueTask<IEnumerable<T>?> Next(Call call);

    public abstract ValueTask Close(Call call);

    public virtual async ValueTask<List<T>> ReadToEnd(Call call)
    {
        try
        {
            var rows = new List<T>();
            while (await Next(call).ConfigureAwait(false) is { } batch)
            {
                rows.AddRange(batch);
            }

            return rows;
        }
        finally
        {
            await Close(call).ConfigureAwait(false);
        }
    }
}

/// <summary>A cursor of the driver. In a transaction it uses the session, so each batch waits for its turn.</summary>
internal sealed class ServerCursor<T>(IAsyncCursor<T> driver, WorkScope? scope) : Cursor<T>
{
    public override ValueTask<IEnumerable<T>?> Next(Call call) =>
        scope is null ? Advance(null, call) : scope.Send(Advance, call);

    public override ValueTask Close(Call call)
    {
        if (scope?.Transaction is { } transaction)
        {
            return transaction.Close(driver, call);
        }

        driver.Dispose();
        return default;
    }

    private async ValueTask<IEnumerable<T>?> Advance(IClientSessionHandle? _, Call call)
    {
        var more = call.IsAsync
            ? await driver.MoveNextAsync(call.Token).ConfigureAwait(false)
            : driver.MoveNext(call.Token);
        return more ? driver.Current : null;
    }
}

/// <summary>Maps raw rows together: all of them for a list, a batch at a time for a stream.</summary>
internal sealed class LoadingCursor<T>(Cursor<byte[]> raw, Func<List<byte[]>, Call, ValueTask<List<T>>> load)
    : Cursor<T>
{
    public override async ValueTask<IEnumerable<T>?> Next(Call call) =>
        await raw.Next(call).ConfigureAwait(false) is { } batch
            ? await load([.. batch], call).ConfigureAwait(false)
            : null;

    public override async ValueTask<List<T>> ReadToEnd(Call call) =>
        await load(await raw.ReadToEnd(call).ConfigureAwait(false), call).ConfigureAwait(false);

    public override ValueTask Close(Call call) => raw.Close(call);
}
