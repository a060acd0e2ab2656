using System.Linq.Expressions;
using MongoDB.Driver;
using MongoRepo.Errors;

namespace MongoRepo;

/// <summary>
/// Stores and finds entities of one type. Resolve it as it is, or extend it with methods whose names are queries.
/// A repository is a thread-safe singleton.
/// </summary>
/// <typeparam name="T">The entity.</typeparam>
/// <typeparam name="TId">The type of the entity's id, or <see cref="string"/> for the id as text.</typeparam>
public interface IRepository<T, TId> : IReadOnlyRepository<T, TId>
    where T : class
{
    /// <summary>
    /// Inserts or updates the entity, and returns the same instance with its id and version set. Stored fields that
    /// the class does not map are left as they are. A tracked entity writes only what has changed.
    /// </summary>
    /// <exception cref="OptimisticConcurrencyException">
    /// The entity's version is not the stored one, or the document of a versioned or tracked entity is gone.
    /// </exception>
    /// <exception cref="DuplicateKeyException">A unique index refuses it.</exception>
    Task<T> SaveAsync(T entity, CancellationToken cancellationToken = default);

    /// <summary>Saves the entities in one bulk write. One that is refused does not stop the others.</summary>
    /// <exception cref="EntityWriteException">Some were refused; its <c>Failures</c> says which.</exception>
    Task<IReadOnlyList<T>> SaveAllAsync(IEnumerable<T> entities, CancellationToken cancellationToken = default);

    /// <summary>Inserts the entity, and never overwrites another.</summary>
    /// <exception cref="DuplicateKeyException">Its id exists, or a unique index refuses it.</exception>
    Task<T> InsertAsync(T entity, CancellationToken cancellationToken = default);

    /// <summary>Inserts the entities in one bulk write. One that is refused does not stop the others.</summary>
    /// <exception cref="EntityWriteException">Some were refused; its <c>Failures</c> says which.</exception>
    Task<IReadOnlyList<T>> InsertAllAsync(IEnumerable<T> entities, CancellationToken cancellationToken = default);

    /// <summary>
    /// Saves the entity over its stored document, as for a PUT, and returns the same instance. It never inserts, and
    /// never changes the stored type.
    /// </summary>
    /// <exception cref="OptimisticConcurrencyException">The document is missing, or has another version.</exception>
    Task<T> UpdateAsync(T entity, CancellationToken cancellationToken = default) =>
        throw AddedMembers.NotImplementedBy(this);

    /// <summary>
    /// Writes only what differs between an entity and a changed copy of it, and returns the copy with its new version.
    /// It never inserts, and sends nothing where they are alike.
    /// </summary>
    /// <exception cref="OptimisticConcurrencyException">The document is missing, or has another version.</exception>
    Task<T> UpdateAsync(T before, T after, CancellationToken cancellationToken = default) =>
        throw AddedMembers.NotImplementedBy(this);

    /// <summary>Updates one document on the server, and gives its entity as it then is; or null.</summary>
    Task<T?> UpdateByIdAsync(TId id, UpdateDefinition<T> update, CancellationToken cancellationToken = default) =>
        throw AddedMembers.NotImplementedBy(this);

    /// <summary>Updates the matches on the server, and counts those that it has changed.</summary>
    Task<long> UpdateManyAsync(
        Expression<Func<T, bool>> filter,
        UpdateDefinition<T> update,
        CancellationToken cancellationToken = default) => throw AddedMembers.NotImplementedBy(this);

    /// <summary>Deletes the entity, and says whether it existed.</summary>
    /// <exception cref="OptimisticConcurrencyException">The entity's version is not the stored one.</exception>
    Task<bool> DeleteAsync(T entity, CancellationToken cancellationToken = default);

    /// <summary>Deletes the entity with this id, whatever its version, and says whether it existed.</summary>
    Task<bool> DeleteByIdAsync(TId id, CancellationToken cancellationToken = default);

    /// <summary>Deletes the entities with these ids, whatever their versions, and counts those that existed.</summary>
    async Task<long> DeleteAllByIdAsync(IEnumerable<TId> ids, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(ids);
        var deleted = 0L;
        foreach (var id in ids)
        {
            deleted += await DeleteByIdAsync(id, cancellationToken).ConfigureAwait(false) ? 1 : 0;
        }

        return deleted;
    }

    /// <summary>Deletes every entity, and counts them. The collection and its indexes stay.</summary>
    Task<long> DeleteAllAsync(CancellationToken cancellationToken = default);
}

/// <summary>An <see cref="IRepository{T, TId}"/> that takes ids as text, as they come from a route.</summary>
public interface IRepository<T> : IRepository<T, string>, IReadOnlyRepository<T>
    where T : class;
