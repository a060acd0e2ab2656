namespace MongoRepo;

/// <summary>
/// Stores a member, or every value of a type, through an <see cref="IMongoConverter{T}"/>. On a collection or a
/// nullable, the converter may be one for the items.
/// </summary>
[AttributeUsage(
    AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Class | AttributeTargets.Struct
    | AttributeTargets.Enum,
    Inherited = true)]
public sealed class ConverterAttribute(Type converterType) : Attribute
{
    /// <summary>The converter's class.</summary>
    public Type ConverterType { get; } = converterType;
}
