namespace ReleasedUser.Api.Decorators;

public class ReadingDecorator<T, TId>(IReadOnlyRepository<T, TId> inner) : IReadOnlyRepository<T, TId>
    where T : class
{
    /// <summary>How many calls have been passed on.</summary>
    public int Calls { get; private set; }

    public Task<T?> FindByIdAsync(TId id, CancellationToken cancellationToken = default) =>
        Next().FindByIdAsync(id, cancellationToken);

    public Task<bool> ExistsByIdAsync(TId id, CancellationToken cancellationToken = default) =>
        Next().ExistsByIdAsync(id, cancellationToken);

    public Task<IReadOnlyList<T>> FindAllByIdAsync(
        IEnumerable<TId> ids, CancellationToken cancellationToken = default) =>
        Next().FindAllByIdAsync(ids, cancellationToken);

    public Task<IReadOnlyList<T>> FindAllAsync(CancellationToken cancellationToken = default) =>
        Next().FindAllAsync(cancellationToken);

    public Task<IReadOnlyList<T>> FindAllAsync(Sort sort, CancellationToken cancellationToken = default) =>
        Next().FindAllAsync(sort, cancellationToken);

    public Task<IReadOnlyList<T>> FindAllAsync(
        Expression<Func<T, bool>> filter, CancellationToken cancellationToken = default) =>
        Next().FindAllAsync(filter, cancellationToken);

    public Task<Page<T>> FindAllAsync(PageRequest page, CancellationToken cancellationToken = default) =>
        Next().FindAllAsync(page, cancellationToken);

    public Task<Page<T>> FindAllAsync(
        Expression<Func<T, bool>> filter, PageRequest page, CancellationToken cancellationToken = default) =>
        Next().FindAllAsync(filter, page, cancellationToken);

    public Task<IReadOnlyList<T>> FindAllAsync(Example<T> example, CancellationToken cancellationToken = default) =>
        Next().FindAllAsync(example, cancellationToken);

    public Task<Page<T>> FindAllAsync(
        Example<T> example, PageRequest page, CancellationToken cancellationToken = default) =>
        Next().FindAllAsync(example, page, cancellationToken);

    public Task<long> CountAsync(Example<T> example, CancellationToken cancellationToken = default) =>
        Next().CountAsync(example, cancellationToken);

    public IAsyncEnumerable<T> StreamAllAsync(CancellationToken cancellationToken = default) =>
        Next().StreamAllAsync(cancellationToken);

    public Task<long> CountAsync(CancellationToken cancellationToken = default) => Next().CountAsync(cancellationToken);

    public Task<long> CountAsync(Expression<Func<T, bool>> filter, CancellationToken cancellationToken = default) =>
        Next().CountAsync(filter, cancellationToken);

    public IQueryable<T> AsQueryable() => Next().AsQueryable();

    private IReadOnlyRepository<T, TId> Next()
    {
        Calls++;
        return inner;
    }
}
