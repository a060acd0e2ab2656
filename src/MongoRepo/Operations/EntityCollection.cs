using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations;

/// <summary>One entity type in one collection: what every operation works on.</summary>
internal sealed class EntityCollection
{
    private object? _entities;

    public EntityCollection(MongoRuntime runtime, EntityModel entity, string database, string name)
    {
        Runtime = runtime;
        Entity = entity;
        Driver = runtime.Client.GetDatabase(database).GetCollection<BsonDocument>(name);
        Commands = new Commands(this);
    }

    public MongoRuntime Runtime { get; }

    public EntityModel Entity { get; }

    public IMongoCollection<BsonDocument> Driver { get; }

    public Commands Commands { get; }

    public string Name => Driver.CollectionNamespace.CollectionName;

    /// <summary>Reads whole entities. <typeparamref name="T"/> is the entity's type.</summary>
    public ResultReader<T> Entities<T>() =>
        (ResultReader<T>)(_entities ??= new ResultReader<T>(this, (IBsonSerializer<T>)Entity.Serializer));
}
