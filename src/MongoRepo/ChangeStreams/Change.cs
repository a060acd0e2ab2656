namespace MongoRepo;

/// <summary>What happened to a document, or to its collection.</summary>
public enum ChangeKind
{
    /// <summary>A document was inserted.</summary>
    Insert,

    /// <summary>A document was saved, updated or replaced.</summary>
    Update,

    /// <summary>A document was deleted.</summary>
    Delete,

    /// <summary>The collection was dropped or renamed, and all its documents are gone.</summary>
    Drop,
}

/// <summary>One committed change.</summary>
/// <typeparam name="T">The entity.</typeparam>
public sealed record Change<T>
    where T : class
{
    /// <summary>What happened.</summary>
    public required ChangeKind Kind { get; init; }

    /// <summary>The entity's id, in its own type; null for a drop.</summary>
    public object? Id { get; init; }

    /// <summary>
    /// The entity as it was inserted; for an update, see <see cref="WatchOptions.UsePostImages"/>. It is null for a
    /// delete, and for an update whose document is gone when it is looked up.
    /// </summary>
    public T? Entity { get; init; }

    /// <summary>When it happened, by the server's clock.</summary>
    public DateTimeOffset Time { get; init; }
}
