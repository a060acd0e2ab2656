using MongoDB.Bson;
using MongoRepo.Mapping.References;

namespace MongoRepo.Mapping.Instances;

/// <summary>
/// All that is known of one entity beyond its members. A load or a save makes it, and the next save reads it. Most
/// instances need none.
/// </summary>
internal sealed record EntityState
{
    /// <summary>The id that the instance had when the rest was noted.</summary>
    public object? Id { get; init; }

    /// <summary>Whether a save has accepted the id, so that it counts even if, like 0, it looks unassigned.</summary>
    public bool IsIdAccepted { get; init; }

    /// <summary>Whether the instance was loaded or saved, and so has or has had a document.</summary>
    public bool IsStored { get; init; }

    /// <summary>The instance has only some of its document's fields, so saving it would erase the others.</summary>
    public bool IsPartial { get; init; }

    /// <summary>Whether this very instance has been deleted since its snapshot.</summary>
    public bool WasDeleted { get; init; }

    /// <summary>Where the document is.</summary>
    public (string Database, string Collection)? Place { get; init; }

    /// <summary>The id in the BSON type that it is stored in.</summary>
    public BsonValue? StoredId { get; init; }

    /// <summary>The filter for the shard key as it is stored.</summary>
    public BsonDocument? ShardKey { get; init; }

    /// <summary>Its DBRefs that have extra fields, as they are stored, by member and target.</summary>
    public IReadOnlyDictionary<(ReferenceModel, BsonValue), BsonValue>? DecoratedReferences { get; init; }

    public Snapshot? Snapshot { get; init; }

    /// <summary>The transaction of its last save, which a rollback would take back.</summary>
    public TransactionOutcome? SavedIn { get; init; }

    /// <summary>The transaction that has generated its id, and would generate another in a retry.</summary>
    public TransactionOutcome? IdGeneratedIn { get; init; }

    public UnconfirmedSave? Unconfirmed { get; init; }
}
