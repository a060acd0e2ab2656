using System.Runtime.CompilerServices;
using MongoDB.Bson;
using MongoRepo.Mapping.References;

namespace MongoRepo.Mapping;

/// <summary>What is known of one instance beyond its members. Most instances need none.</summary>
internal sealed record EntityState
{
    /// <summary>The id that the instance had when the rest was noted.</summary>
    public object? Id { get; init; }

    /// <summary>The instance has a document, even if its id, such as 0, looks unassigned.</summary>
    public bool IsStored { get; init; }

    /// <summary>The instance has only some of its document's fields, so saving it would erase the others.</summary>
    public bool IsPartial { get; init; }

    /// <summary>Where the document is.</summary>
    public (string Database, string Collection)? Place { get; init; }

    /// <summary>The id in the BSON type that it is stored in.</summary>
    public BsonValue? StoredId { get; init; }

    /// <summary>The filter for the shard key as it is stored.</summary>
    public BsonDocument? ShardKey { get; init; }

    /// <summary>A hash of the instance as it was when it was last loaded or saved.</summary>
    public byte[]? Fingerprint { get; init; }

    /// <summary>
    /// How many removals its collection had seen by then. After a later one, the document may be gone.
    /// </summary>
    public long Removals { get; init; }

    /// <summary>Its DBRefs that have extra fields, as they are stored, by member and target.</summary>
    public IReadOnlyDictionary<(ReferenceModel, BsonValue), BsonValue>? DecoratedReferences { get; init; }
}

/// <summary>The states of a container's instances. It keeps none of them alive.</summary>
internal sealed class EntityStates
{
    private ConditionalWeakTable<object, EntityState>? _table;

    public EntityState? Find(object entity) => _table?.TryGetValue(entity, out var state) == true ? state : null;

    public void Set(object entity, EntityState? state)
    {
        if (state is null)
        {
            _table?.Remove(entity);
        }
        else
        {
            LazyInitializer.EnsureInitialized(ref _table, () => []).AddOrUpdate(entity, state);
        }
    }
}
