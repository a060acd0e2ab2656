using System.Collections.Concurrent;
using MongoDB.Driver;
using MongoRepo.Mapping;

namespace MongoRepo.Operations;

/// <summary>What the operations of one container share.</summary>
internal sealed class MongoRuntime(IMongoClient client, MappingModel mapping, DatabaseNames databases)
{
    private readonly ConcurrentDictionary<Type, EntityCollection> _collections = new();

    public IMongoClient Client { get; } = client;

    public MappingModel Mapping { get; } = mapping;

    public EntityCollection CollectionOf(Type type) => _collections.GetOrAdd(
        type,
        static (type, runtime) => runtime.Open(runtime.Mapping.GetEntity(type)),
        this);

    private EntityCollection Open(EntityModel entity) => new(this, entity, databases.Of(entity), entity.Collection);
}
