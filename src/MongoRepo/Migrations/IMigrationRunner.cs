namespace MongoRepo;

/// <summary>Runs a container's migrations on demand.</summary>
public interface IMigrationRunner
{
    /// <summary>Runs the pending migrations in order, and gives the ids of those that this call ran.</summary>
    /// <exception cref="MigrationException">One failed. Those before it stay applied.</exception>
    Task<IReadOnlyList<string>> RunAsync(CancellationToken cancellationToken = default);

    /// <summary>Lists the registered migrations and those in the history, in the order of their ids.</summary>
    Task<IReadOnlyList<MigrationStatus>> GetStatusAsync(CancellationToken cancellationToken = default);

    /// <summary>Undoes the migrations after one, the last applied first, and gives their ids.</summary>
    /// <param name="id">The last migration to keep, or null to undo them all.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="MigrationException">One cannot be undone.</exception>
    Task<IReadOnlyList<string>> RollbackToAsync(string? id, CancellationToken cancellationToken = default);
}
