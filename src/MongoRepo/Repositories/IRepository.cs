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
    /// the class does not map are left as they are.
    /// </summary>
    /// <exception cref="OptimisticConcurrencyException">The entity's version is not the stored one.</exception>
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

    /// <summary>Deletes the entity, and says whether it existed.</summary>
    /// <exception cref="OptimisticConcurrencyException">The entity's version is not the stored one.</exception>
    Task<bool> DeleteAsync(T entity, CancellationToken cancellationToken = default);

    /// <summary>Deletes the entity with this id, whatever its version, and says whether it existed.</summary>
    Task<bool> DeleteByIdAsync(TId id, CancellationToken cancellationToken = default);

    /// <summary>Deletes every entity, and counts them. The collection and its indexes stay.</summary>
    Task<long> DeleteAllAsync(CancellationToken cancellationToken = default);
}

/// <summary>An <see cref="IRepository{T, TId}"/> that takes ids as text, as they come from a route.</summary>
public interface IRepository<T> : IRepository<T, string>, IReadOnlyRepository<T>
    where T : class;
