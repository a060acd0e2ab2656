using System.Linq.Expressions;
using MongoRepo.Operations;
using static MongoRepo.Calls.Call;

namespace MongoRepo.Repositories;

/// <summary>
/// The repository of an entity that has no interface of its own. It is a class and no proxy, because a container can
/// close an open generic service only over a class.
/// </summary>
internal class Repository<T, TId>(RepositoryFactory factory) : IRepository<T, TId>
    where T : class
{
    private readonly EntityCollection _of = factory.CollectionOf(typeof(IRepository<T, TId>));

    public async Task<T> SaveAsync(T entity, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.Save(_of, entity, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<IReadOnlyList<T>> SaveAllAsync(IEnumerable<T> entities, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.SaveAll(_of, entities, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<T> InsertAsync(T entity, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.Insert(_of, entity, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<IReadOnlyList<T>> InsertAllAsync(IEnumerable<T> entities, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.InsertAll(_of, entities, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<T?> FindByIdAsync(TId id, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.FindById(_of, id, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<bool> ExistsByIdAsync(TId id, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.ExistsById(_of, id, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<IReadOnlyList<T>> FindAllByIdAsync(IEnumerable<TId> ids, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.FindAllById(_of, ids, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<IReadOnlyList<T>> FindAllAsync(CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.FindAll(_of, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<IReadOnlyList<T>> FindAllAsync(Sort sort, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.FindAll(_of, sort, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<IReadOnlyList<T>> FindAllAsync(
        Expression<Func<T, bool>> filter,
        CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.FindAll(_of, filter, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<Page<T>> FindAllAsync(PageRequest page, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.FindAll(_of, page, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<Page<T>> FindAllAsync(
        Expression<Func<T, bool>> filter,
        PageRequest page,
        CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.FindAll(_of, filter, page, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<IReadOnlyList<T>> FindAllAsync(Example<T> example, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.FindAll(_of, example, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<Page<T>> FindAllAsync(
        Example<T> example,
        PageRequest page,
        CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.FindAll(_of, example, page, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<long> CountAsync(Example<T> example, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.Count(_of, example, Async(cancellationToken)).ConfigureAwait(false);

    public IAsyncEnumerable<T> StreamAllAsync(CancellationToken cancellationToken) =>
        Result(BaseMethods<T, TId>.StreamAll(_of, Blocking(cancellationToken)));

    public async Task<long> CountAsync(CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.Count(_of, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<long> CountAsync(Expression<Func<T, bool>> filter, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.Count(_of, filter, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<bool> DeleteAsync(T entity, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.Delete(_of, entity, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<bool> DeleteByIdAsync(TId id, CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.DeleteById(_of, id, Async(cancellationToken)).ConfigureAwait(false);

    public async Task<long> DeleteAllAsync(CancellationToken cancellationToken) =>
        await BaseMethods<T, TId>.DeleteAll(_of, Async(cancellationToken)).ConfigureAwait(false);

    public IQueryable<T> AsQueryable() => Result(BaseMethods<T, TId>.AsQueryable(_of, default));
}

internal sealed class Repository<T>(RepositoryFactory factory) : Repository<T, string>(factory), IRepository<T>
    where T : class;
