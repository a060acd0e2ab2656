using System.Collections;
using System.Linq.Expressions;
using MongoDB.Driver;

namespace MongoRepo.Operations.Linq;

/// <summary>A query of the driver whose further operators go through <see cref="EntityQueryProvider"/>.</summary>
internal sealed class EntityQuery<T>(EntityQueryProvider provider, IQueryable<T> driver)
    : IOrderedQueryable<T>, IAsyncCursorSource<T>
{
    public Type ElementType => typeof(T);

    public Expression Expression => driver.Expression;

    public IQueryProvider Provider => provider;

    public IEnumerator<T> GetEnumerator() => driver.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public IAsyncCursor<T> ToCursor(CancellationToken cancellationToken = default) =>
        ((IAsyncCursorSource<T>)driver).ToCursor(cancellationToken);

    public Task<IAsyncCursor<T>> ToCursorAsync(CancellationToken cancellationToken = default) =>
        ((IAsyncCursorSource<T>)driver).ToCursorAsync(cancellationToken);

    public override string? ToString() => driver.ToString();
}
