namespace MongoRepo;

/// <summary>Where a migration stands.</summary>
public enum MigrationState
{
    /// <summary>It has not run.</summary>
    Pending,

    /// <summary>It has run.</summary>
    Applied,

    /// <summary>
    /// It has no transaction, and is running or was cut short. The next run undoes it, and repeats it.
    /// </summary>
    Unfinished,

    /// <summary>It has run, but this application does not have it.</summary>
    Unknown,
}

/// <summary>One migration.</summary>
/// <param name="Id">Its id.</param>
/// <param name="State">Where it stands.</param>
/// <param name="AppliedAt">When it ran, by the server's clock; null if it has not.</param>
public sealed record MigrationStatus(string Id, MigrationState State, DateTimeOffset? AppliedAt);
