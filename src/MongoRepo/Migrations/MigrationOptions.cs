namespace MongoRepo;

/// <summary>When and how migrations run.</summary>
public sealed class MigrationOptions
{
    internal MigrationOptions()
    {
    }

    /// <summary>Whether start-up runs the pending migrations. The default is true.</summary>
    public bool RunAtStartup { get; set; } = true;

    /// <summary>
    /// Whether a migration may run after one with a later id, with a warning. The default, false, makes it an error.
    /// </summary>
    public bool AllowOutOfOrder { get; set; }

    /// <summary>
    /// How long the lock outlives an instance that has stopped renewing it. The default is 30 seconds.
    /// </summary>
    public TimeSpan Lease { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How long to wait for another instance's migrations. The default is ten minutes.</summary>
    public TimeSpan LockTimeout { get; set; } = TimeSpan.FromMinutes(10);
}
