using MongoDB.Bson;

namespace MongoRepo;

/// <summary>How one container stores its entities. Other containers and the driver are not affected.</summary>
public sealed class MappingOptions
{
    internal MappingOptions()
    {
    }

    /// <summary>
    /// How fields are named where no attribute, class map or convention renames them.
    /// The default is <see cref="FieldNaming.AsDeclared"/>.
    /// </summary>
    public FieldNaming FieldNaming { get; set; }

    /// <summary>Whether members that are null are left out of the document. The default is false.</summary>
    public bool OmitNulls { get; set; }

    /// <summary>Whether enums are stored by their exact names, and not as numbers. The default is false.</summary>
    public bool EnumsAsNames { get; set; }

    /// <summary>
    /// How a Guid is stored. The default is the driver's registered choice, or else the standard form.
    /// </summary>
    public GuidRepresentation? GuidRepresentation { get; set; }

    /// <summary>
    /// Whether an embedded object's <c>Id</c> keeps its name, and is not <c>_id</c>. The default is false.
    /// </summary>
    public bool KeepEmbeddedIdNames { get; set; }

    /// <summary>
    /// Whether a dot in a dictionary's key is stored as <c>%2E</c> and a leading dollar as <c>%24</c>, so that
    /// queries can reach the key. The default is false.
    /// </summary>
    public bool EscapeDictionaryKeys { get; set; }

    /// <summary>The converters for whole types.</summary>
    public ConverterRegistry Converters { get; } = new();

    internal bool FollowsSpringData { get; private set; }

    /// <summary>
    /// Stores entities as Spring Data MongoDB does, to share a database with a Java service: camel-case fields, no
    /// nulls, enums by name, type names in <c>_class</c>, and versions that start at 0.
    /// </summary>
    /// <param name="javaLegacyUuids">Whether Guids are in the Java driver's legacy byte order.</param>
    public MappingOptions UseSpringDataConventions(bool javaLegacyUuids = false)
    {
        FollowsSpringData = true;
        FieldNaming = FieldNaming.CamelCase;
        OmitNulls = true;
        EnumsAsNames = true;
        GuidRepresentation = javaLegacyUuids ? MongoDB.Bson.GuidRepresentation.JavaLegacy : GuidRepresentation;
        return this;
    }
}
