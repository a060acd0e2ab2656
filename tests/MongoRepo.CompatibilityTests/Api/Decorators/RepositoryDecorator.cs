namespace ReleasedUser.Api.Decorators;

public class RepositoryDecorator<T, TId>(IRepository<T, TId> inner)
    : ReadingDecorator<T, TId>(inner), IRepository<T, TId>
    where T : class
{
    public Task<T> SaveAsync(T entity, CancellationToken cancellationToken = default) =>
        inner.SaveAsync(entity, cancellationToken);

    public Task<IReadOnlyList<T>> SaveAllAsync(
        IEnumerable<T> entities, CancellationToken cancellationToken = default) =>
        inner.SaveAllAsync(entities, cancellationToken);

    public Task<T> InsertAsync(T entity, CancellationToken cancellationToken = default) =>
        inner.InsertAsync(entity, cancellationToken);

    public Task<IReadOnlyList<T>> InsertAllAsync(
        IEnumerable<T> entities, CancellationToken cancellationToken = default) =>
        inner.InsertAllAsync(entities, cancellationToken);

    public Task<bool> DeleteAsync(T entity, CancellationToken cancellationToken = default) =>
        inner.DeleteAsync(entity, cancellationToken);

    public Task<bool> DeleteByIdAsync(TId id, CancellationToken cancellationToken = default) =>
        inner.DeleteByIdAsync(id, cancellationToken);

    public Task<long> DeleteAllAsync(CancellationToken cancellationToken = default) =>
        inner.DeleteAllAsync(cancellationToken);
}
