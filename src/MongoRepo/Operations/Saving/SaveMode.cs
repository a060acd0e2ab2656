namespace MongoRepo.Operations.Saving;

/// <summary>What the caller, or a cascade, asks of a save.</summary>
internal enum SaveMode : byte
{
    Save,
    Insert,

    /// <summary>The first entity that is refused stops those after it.</summary>
    InsertInOrder,

    /// <summary>A document that exists is left as it is.</summary>
    InsertIfAbsent,

    /// <summary>The document has to exist, and keeps its type.</summary>
    Update,

    /// <summary>As <see cref="Update"/>, with only what differs from another instance.</summary>
    UpdateDifferences,
}

/// <summary>What is sent for an entity.</summary>
internal enum WriteKind : byte
{
    /// <summary>The entity is new.</summary>
    Insert,

    /// <summary>An upsert that changes nothing where it finds a document.</summary>
    InsertIfAbsent,

    /// <summary>The application gave the id, so only the server knows whether the entity is new.</summary>
    Upsert,

    /// <summary>The entity has been stored, and a document that is gone is not brought back.</summary>
    Update,
}
