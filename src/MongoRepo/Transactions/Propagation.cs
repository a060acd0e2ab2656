namespace MongoRepo;

/// <summary>What a unit of work does about the transaction that is running when it starts.</summary>
public enum Propagation
{
    /// <summary>Joins it, or starts one.</summary>
    Required,

    /// <summary>Starts its own, which commits or rolls back whatever the other does.</summary>
    RequiresNew,

    /// <summary>Joins it, or runs without one.</summary>
    Supports,

    /// <summary>Runs outside it.</summary>
    NotSupported,

    /// <summary>Joins it, and fails where there is none.</summary>
    Mandatory,

    /// <summary>Fails where there is one.</summary>
    Never,
}
