using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using MongoDB.Driver;
using MongoRepo.Diagnostics;
using MongoRepo.Lifecycle;
using MongoRepo.Mapping;
using MongoRepo.Operations.Writing;
using MongoRepo.Transactions;

namespace MongoRepo.Operations;

/// <summary>What the operations of one container share.</summary>
internal sealed class MongoRuntime(
    IMongoClient client,
    Lifecycles lifecycles,
    DatabaseNames databases,
    IDeclaredIndexes indexes,
    Telemetry telemetry)
{
    private readonly ConcurrentDictionary<(EntityModel, string, string, string), EntityCollection> _collections = new();
    private readonly ConcurrentDictionary<(string, string), RemovalCount> _removals = new();

    public IMongoClient Client { get; } = client;

    public MappingModel Mapping { get; } = lifecycles.Mapping;

    public Lifecycles Lifecycles { get; } = lifecycles;

    public IDeclaredIndexes Indexes { get; } = indexes;

    public DatabaseNames Databases { get; } = databases;

    public Telemetry Telemetry { get; } = telemetry;

    public ILogger Logger => Telemetry.Logger;

    public bool WarnsOfScans { get; init; }

    public SavesInDoubt SavesInDoubt { get; } = new();

    public Ambient Ambient { get; } = Ambient.Of(client);

    public TransactionTemplate Transactions { get; } = new(Ambient.Of(client), telemetry);

    /// <summary>An entity's collection, in the database that its class says or in the one that was chosen.</summary>
    public EntityCollection CollectionOf(Type type, Place place = default)
    {
        var (database, name) = place;
        var entity = Mapping.GetEntity(type);
        entity.CheckReferences();
        Lifecycles.AuditOf(entity);
        if (entity.IsUntyped && name is null)
        {
            throw new InvalidOperationException(
                "A BsonDocument has no collection of its own. Use ForCollection(name).");
        }

        return Open(entity, database ?? Databases.Of(entity), name ?? entity.Collection, database ?? Databases.Default);
    }

    public RemovalCount RemovalsFrom(string database, string name) => _removals.GetOrAdd((database, name), _ => new());

    public EntityCollection Open(EntityModel entity, string database, string name, string home) =>
        _collections.GetOrAdd(
            (entity, database, name, home),
            static (key, runtime) => new EntityCollection(runtime, key.Item1, key.Item2, key.Item3, key.Item4),
            this);
}
