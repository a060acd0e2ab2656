using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Lifecycle;
using MongoRepo.Mapping;
using MongoRepo.Operations.Deleting;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations;

/// <summary>One entity type in one collection: what every operation works on.</summary>
internal sealed class EntityCollection
{
    // The database of the referred entities that name none.
    private readonly string _home;
    private object? _entities;

    public EntityCollection(MongoRuntime runtime, EntityModel entity, string database, string name, string home)
    {
        _home = home;
        Runtime = runtime;
        Entity = entity;
        Database = database;
        Name = name;
        Driver = runtime.Client.GetDatabase(database).GetCollection<BsonDocument>(name);
        Commands = new Commands(this);
        Origin = new CollectionOrigin(this);
        Deletions = runtime.DeletionsFrom(Place);
    }

    public MongoRuntime Runtime { get; }

    public EntityModel Entity { get; }

    public string Database { get; }

    public string Name { get; }

    public (string Database, string Collection) Place => (Database, Name);

    public IMongoCollection<BsonDocument> Driver { get; }

    public Commands Commands { get; }

    public CollectionOrigin Origin { get; }

    public DeletionCounter Deletions { get; }

    public EntityLifecycle Lifecycle => field ??= Runtime.Lifecycles.Of(Entity.Type);

    public Audit Audit => field ??= Runtime.Lifecycles.AuditOf(Entity);

    /// <summary>Reads whole entities. <typeparamref name="T"/> is the entity's type.</summary>
    public ResultReader<T> Entities<T>() =>
        (ResultReader<T>)(_entities ??= new ResultReader<T>(this, (IBsonSerializer<T>)Entity.Serializer));

    /// <summary>The same collection, with the documents of every type that shares it.</summary>
    public EntityCollection OfAllTypes() =>
        Entity.RootType == Entity.Type ? this : Beside(Entity.Mapping.GetEntity(Entity.RootType), Database, Name);

    /// <summary>The collection of an entity that this one refers to. Those of one database move together.</summary>
    public EntityCollection Beside(EntityModel other, string? database = null, string? name = null)
    {
        database ??= other.Database == Entity.Database ? Database
            : other.Database is null ? _home
            : Runtime.Databases.Of(other);
        return Runtime.Open(other, database, name ?? other.Collection, other.Database is null ? database : _home);
    }
}
