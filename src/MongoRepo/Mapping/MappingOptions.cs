namespace MongoRepo;

/// <summary>How one container stores its entities. Other containers and the driver are not affected.</summary>
public sealed class MappingOptions
{
    /// <summary>
    /// How fields are named where no attribute, class map or convention renames them.
    /// The default is <see cref="FieldNaming.AsDeclared"/>.
    /// </summary>
    public FieldNaming FieldNaming { get; set; }

    /// <summary>Whether members that are null are left out of the document. The default is false.</summary>
    public bool OmitNulls { get; set; }
}
