namespace MongoRepo;

/// <summary>Names the shard key, which every save and delete of an entity then carries in its filter.</summary>
/// <param name="properties">The key's properties, or dotted paths of them.</param>
[AttributeUsage(AttributeTargets.Class)]
public sealed class ShardedAttribute(params string[] properties) : Attribute
{
    /// <summary>The key's properties.</summary>
    public IReadOnlyList<string> Properties { get; } = properties;
}
