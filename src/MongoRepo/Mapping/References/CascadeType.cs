namespace MongoRepo;

/// <summary>Which operations on an entity are also applied to the targets of a reference.</summary>
[Flags]
public enum CascadeType
{
    /// <summary>None. A target has to be saved before it is referred to.</summary>
    None = 0,

    /// <summary>Saving the entity saves the targets that are new or have changed.</summary>
    Save = 1,

    /// <summary>Deleting the entity deletes its targets, whoever else refers to them.</summary>
    Delete = 2,

    /// <summary><see cref="Save"/> and <see cref="Delete"/>.</summary>
    All = Save | Delete,

    /// <summary>Saving the entity inserts the targets that have no document, and never writes one that has.</summary>
    Insert = 4,
}
