using MongoDB.Bson;

namespace MongoRepo;

/// <summary>
/// The base of the callbacks. One for a base class or an interface applies to every entity of that type. Register
/// them as singletons.
/// </summary>
public interface IEntityCallback
{
    /// <summary>
    /// Lower numbers run first. Among equals, those for a base type do, then in the order registered.
    /// </summary>
    int Order => 0;
}

/// <summary>Runs before an entity is validated and serialized, and before it gets its id.</summary>
public interface IBeforeConvertCallback<in T> : IEntityCallback
{
    /// <summary>May change the entity.</summary>
    Task BeforeConvertAsync(T entity, CancellationToken cancellationToken);
}

/// <summary>Runs before an entity's document is sent.</summary>
public interface IBeforeSaveCallback<in T> : IEntityCallback
{
    /// <summary>May change the document, but for its id. A change to the entity is no longer stored.</summary>
    Task BeforeSaveAsync(T entity, BsonDocument document, CancellationToken cancellationToken);
}

/// <summary>Runs after an entity is written. The caller's transaction may yet roll that back.</summary>
public interface IAfterSaveCallback<in T> : IEntityCallback
{
    /// <summary>Gets the entity with its id, version and audit values.</summary>
    Task AfterSaveAsync(T entity, CancellationToken cancellationToken);
}

/// <summary>Runs after an entity is read, also as the target of a reference.</summary>
public interface IAfterLoadCallback<in T> : IEntityCallback
{
    /// <summary>Gets the entity with its references loaded.</summary>
    Task AfterLoadAsync(T entity, CancellationToken cancellationToken);
}

/// <summary>Runs before an entity is deleted. A delete by id or by filter loads the entities for it.</summary>
public interface IBeforeDeleteCallback<in T> : IEntityCallback
{
    /// <summary>May throw, to stop the delete.</summary>
    Task BeforeDeleteAsync(T entity, CancellationToken cancellationToken);
}

/// <summary>Runs after an entity is deleted. The caller's transaction may yet roll that back.</summary>
public interface IAfterDeleteCallback<in T> : IEntityCallback
{
    /// <summary>Gets the entity as it was.</summary>
    Task AfterDeleteAsync(T entity, CancellationToken cancellationToken);
}
