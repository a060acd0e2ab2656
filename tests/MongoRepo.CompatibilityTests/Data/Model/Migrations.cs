namespace ReleasedUser.Data;

/// <summary>Notes each of its runs, so that a test sees which ones a start-up made.</summary>
public abstract class NotedMigration(MigrationLog log) : IMigration
{
    public Task UpAsync(IMongoTemplate template, CancellationToken cancellationToken) =>
        log.Note($"up {GetType().Name}");

    public Task DownAsync(IMongoTemplate template, CancellationToken cancellationToken) =>
        log.Note($"down {GetType().Name}");
}

[Migration("001-first")]
public sealed class First(MigrationLog log) : NotedMigration(log);

[Migration("002-second", UseTransaction = false)]
public sealed class Second(MigrationLog log) : NotedMigration(log);

[Migration("003-later")]
public sealed class Later(MigrationLog log) : NotedMigration(log);

public sealed class MigrationLog
{
    public List<string> Runs { get; } = [];

    /// <summary>Is called in the middle of each run.</summary>
    public Func<Task> During { get; set; } = () => Task.CompletedTask;

    public Task Note(string run)
    {
        Runs.Add(run);
        return During();
    }
}
