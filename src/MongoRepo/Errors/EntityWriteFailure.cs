namespace MongoRepo;

/// <summary>One entity that the server refused to write.</summary>
public sealed class EntityWriteFailure
{
    internal EntityWriteFailure(object entity, int index, EntityWriteException error)
    {
        Entity = entity;
        Index = index;
        Error = error;
    }

    /// <summary>The instance that was passed in.</summary>
    public object Entity { get; }

    /// <summary>Its place among the entities that were passed in, from 0.</summary>
    public int Index { get; }

    /// <summary>Why it was refused.</summary>
    public EntityWriteException Error { get; }
}
