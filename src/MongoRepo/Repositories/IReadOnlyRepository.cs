using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using MongoRepo.Errors;

namespace MongoRepo;

/// <summary>The reading half of <see cref="IRepository{T, TId}"/>.</summary>
/// <typeparam name="T">The entity.</typeparam>
/// <typeparam name="TId">The type of the entity's id, or <see cref="string"/> for the id as text.</typeparam>
public interface IReadOnlyRepository<T, TId> : IRepositoryBase<T, TId>
    where T : class
{
    /// <summary>Gives the entity with this id, or null. A malformed id is not found.</summary>
    Task<T?> FindByIdAsync(TId id, CancellationToken cancellationToken = default);

    /// <summary>Says whether an entity has this id, without loading it.</summary>
    Task<bool> ExistsByIdAsync(TId id, CancellationToken cancellationToken = default);

    /// <summary>Gives the one entity that matches, or null.</summary>
    /// <exception cref="NonUniqueResultException">More than one matches.</exception>
    async Task<T?> FindOneAsync(Expression<Func<T, bool>> filter, CancellationToken cancellationToken = default) =>
        (await FindAllAsync(filter, new PageRequest(0, 2), cancellationToken).ConfigureAwait(false)).Items switch
        {
            [] => null,
            [var only] => only,
            _ => throw new NonUniqueResultException(
                $"FindOneAsync gives one result, but more than one {typeof(T).Display()} matches. Ask for a list."),
        };

    /// <summary>Says whether any entity matches, without loading it.</summary>
    async Task<bool> ExistsAsync(Expression<Func<T, bool>> filter, CancellationToken cancellationToken = default) =>
        await CountAsync(filter, cancellationToken).ConfigureAwait(false) > 0;

    /// <summary>Gives the entities that exist among these ids, once each, in the order of the ids.</summary>
    Task<IReadOnlyList<T>> FindAllByIdAsync(IEnumerable<TId> ids, CancellationToken cancellationToken = default);

    /// <summary>Gives every entity, in no defined order.</summary>
    Task<IReadOnlyList<T>> FindAllAsync(CancellationToken cancellationToken = default);

    /// <summary>Gives every entity, in this order.</summary>
    Task<IReadOnlyList<T>> FindAllAsync(Sort sort, CancellationToken cancellationToken = default);

    /// <summary>Gives the entities that match.</summary>
    Task<IReadOnlyList<T>> FindAllAsync(
        Expression<Func<T, bool>> filter,
        CancellationToken cancellationToken = default);

    /// <summary>Gives the entities that match, in this order.</summary>
    [OverloadResolutionPriority(-1)] // So that FindAllAsync(filter, new(0, 20), token) means a page.
    async Task<IReadOnlyList<T>> FindAllAsync(
        Expression<Func<T, bool>> filter,
        Sort sort,
        CancellationToken cancellationToken = default)
    {
        var found = new List<T>();
        for (var request = new PageRequest(0, PageRequest.MaxSize, sort); ; request = request.Next())
        {
            var page = await FindAllAsync(filter, request, cancellationToken).ConfigureAwait(false);
            found.AddRange(page.Items);
            if (!page.HasNext)
            {
                return found;
            }
        }
    }

    /// <summary>Gives one page of all entities.</summary>
    Task<Page<T>> FindAllAsync(PageRequest page, CancellationToken cancellationToken = default);

    /// <summary>Gives one page of the entities that match.</summary>
    Task<Page<T>> FindAllAsync(
        Expression<Func<T, bool>> filter,
        PageRequest page,
        CancellationToken cancellationToken = default);

    /// <summary>Gives the entities that are like an example.</summary>
    Task<IReadOnlyList<T>> FindAllAsync(Example<T> example, CancellationToken cancellationToken = default);

    /// <summary>Gives one page of the entities that are like an example.</summary>
    Task<Page<T>> FindAllAsync(Example<T> example, PageRequest page, CancellationToken cancellationToken = default);

    /// <summary>Counts the entities that are like an example.</summary>
    Task<long> CountAsync(Example<T> example, CancellationToken cancellationToken = default);

    /// <summary>Gives every entity, holding one batch in memory at a time.</summary>
    IAsyncEnumerable<T> StreamAllAsync(CancellationToken cancellationToken = default);

    /// <summary>Counts all entities, exactly.</summary>
    Task<long> CountAsync(CancellationToken cancellationToken = default);

    /// <summary>Counts the entities that match.</summary>
    Task<long> CountAsync(Expression<Func<T, bool>> filter, CancellationToken cancellationToken = default);

    /// <summary>
    /// Starts a LINQ query. The asynchronous operators are the driver's, in <c>MongoDB.Driver.Linq</c>.
    /// </summary>
    IQueryable<T> AsQueryable();
}

/// <summary>An <see cref="IReadOnlyRepository{T, TId}"/> that takes ids as text.</summary>
public interface IReadOnlyRepository<T> : IReadOnlyRepository<T, string>, IRepositoryBase<T>
    where T : class;
