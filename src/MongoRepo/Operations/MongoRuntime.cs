using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Transactions;

namespace MongoRepo.Operations;

/// <summary>What the operations of one container share.</summary>
internal sealed class MongoRuntime(IMongoClient client, MappingModel mapping, DatabaseNames databases, ILogger logger)
{
    private readonly ConcurrentDictionary<(EntityModel, string, string, string), EntityCollection> _collections = new();

    public IMongoClient Client { get; } = client;

    public MappingModel Mapping { get; } = mapping;

    public DatabaseNames Databases { get; } = databases;

    public ILogger Logger { get; } = logger;

    public Ambient Ambient { get; } = Ambient.Of(client);

    public TransactionTemplate Transactions { get; } = new(Ambient.Of(client));

    /// <summary>An entity's collection, in the database that its class says or in the one that was chosen.</summary>
    public EntityCollection CollectionOf(Type type, string? database = null, string? name = null)
    {
        var entity = Mapping.GetEntity(type);
        entity.CheckReferences();
        return Open(entity, database ?? Databases.Of(entity), name ?? entity.Collection, database ?? Databases.Default);
    }

    public EntityCollection Open(EntityModel entity, string database, string name, string home) =>
        _collections.GetOrAdd(
            (entity, database, name, home),
            static (key, runtime) => new EntityCollection(runtime, key.Item1, key.Item2, key.Item3, key.Item4),
            this);
}
