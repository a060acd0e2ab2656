namespace ReleasedUser.Api.Decorators;

public sealed class MigrationRunnerDecorator(IMigrationRunner inner) : IMigrationRunner
{
    public Task<IReadOnlyList<string>> RunAsync(CancellationToken cancellationToken = default) =>
        inner.RunAsync(cancellationToken);

    public Task<IReadOnlyList<MigrationStatus>> GetStatusAsync(CancellationToken cancellationToken = default) =>
        inner.GetStatusAsync(cancellationToken);

    public Task<IReadOnlyList<string>> RollbackToAsync(string? id, CancellationToken cancellationToken = default) =>
        inner.RollbackToAsync(id, cancellationToken);
}
