using MongoDB.Driver;

namespace MongoRepo;

/// <summary>
/// Works on any entity with the driver's own filters and updates, as repositories do with their methods.
/// </summary>
public interface IMongoTemplate
{
    /// <summary>A template that puts every entity in another database, on the same client and transactions.</summary>
    /// <param name="name">A logical name from <c>MongoRepoOptions.Databases</c>, or else a real one.</param>
    IMongoTemplate ForDatabase(string name);

    /// <summary>A repository that works where this template does. The interface need not be registered.</summary>
    TRepository GetRepository<TRepository>()
        where TRepository : class;

    /// <inheritdoc cref="IRepository{T, TId}.SaveAsync"/>
    Task<T> SaveAsync<T>(T entity, CancellationToken cancellationToken = default)
        where T : class;

    /// <summary>Gives the entities that match.</summary>
    Task<IReadOnlyList<T>> FindAsync<T>(FilterDefinition<T> filter, CancellationToken cancellationToken = default)
        where T : class;
}
