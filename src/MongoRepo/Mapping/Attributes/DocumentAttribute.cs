namespace MongoRepo;

/// <summary>Says where an entity is stored. Subclasses inherit it, and so share a collection that it names.</summary>
/// <param name="collection">The collection. The default is the class name with a lower-case first letter.</param>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Interface)]
public sealed class DocumentAttribute(string? collection = null) : Attribute
{
    /// <summary>The collection's name, or null for the default.</summary>
    public string? Collection { get; } = collection;

    /// <summary>A logical name from <c>MongoRepoOptions.Databases</c>, or null for the default database.</summary>
    public string? Database { get; set; }

    /// <summary>The language of the text index, such as <c>german</c>. The default is English.</summary>
    public string? Language { get; set; }
}
