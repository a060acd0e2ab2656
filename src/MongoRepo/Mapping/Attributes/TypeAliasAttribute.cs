namespace MongoRepo;

/// <summary>Gives the type name that is stored for a subtype, so that the class can be renamed.</summary>
/// <param name="alias">The stored name. Without the attribute it is the class name.</param>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct, Inherited = false)]
public sealed class TypeAliasAttribute(string alias) : Attribute
{
    /// <summary>The stored name.</summary>
    public string Alias { get; } = alias;
}
