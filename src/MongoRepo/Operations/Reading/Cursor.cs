using MongoDB.Driver;

namespace MongoRepo.Operations.Reading;

/// <summary>An open cursor on the server. Close it however the reading ends.</summary>
internal sealed class Cursor<T>(IAsyncCursor<T> driver)
{
    /// <summary>The next batch, which may be empty, or null at the end.</summary>
    public async ValueTask<IEnumerable<T>?> Next(Call call)
    {
        var more = call.IsAsync
            ? await driver.MoveNextAsync(call.Token).ConfigureAwait(false)
            : driver.MoveNext(call.Token);
        return more ? driver.Current : null;
    }

    public async ValueTask<List<T>> ReadToEnd(Call call)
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
            Close();
        }
    }

    public void Close() => driver.Dispose();
}
