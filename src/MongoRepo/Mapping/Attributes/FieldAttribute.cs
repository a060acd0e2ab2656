namespace MongoRepo;

/// <summary>Stores a member, also one that is private or has no setter, and optionally names its field.</summary>
/// <param name="name">The stored name. The default follows <see cref="MappingOptions.FieldNaming"/>.</param>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class FieldAttribute(string? name = null) : Attribute
{
    /// <summary>The stored name, or null for the default.</summary>
    public string? Name { get; } = name;
}
