using MongoDB.Driver;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.Linq;

/// <summary>A cursor as the driver's LINQ reads it. With none behind it, it has no rows.</summary>
internal sealed class DriverCursor<TRow>(Cursor<TRow>? cursor) : IAsyncCursor<TRow>
{
    public IEnumerable<TRow>? Current { get; private set; }

    public bool MoveNext(CancellationToken cancellationToken = default) =>
        cursor is not null && (Current = Call.Result(cursor.Next(Call.Blocking(cancellationToken)))) is not null;

    public async Task<bool> MoveNextAsync(CancellationToken cancellationToken = default) => cursor is not null
        && (Current = await cursor.Next(Call.Async(cancellationToken)).ConfigureAwait(false)) is not null;

    public void Dispose() => Call.Result(cursor?.Close(Call.Blocking(default)) ?? default);
}
