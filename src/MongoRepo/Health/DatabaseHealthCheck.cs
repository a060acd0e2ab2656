using Microsoft.Extensions.Diagnostics.HealthChecks;
using MongoDB.Driver;
using MongoRepo.Operations;

namespace MongoRepo.Health;

/// <summary>
/// Asks the primary about one database. Unlike a ping, that fails for a client that is not signed in.
/// </summary>
internal sealed class DatabaseHealthCheck(MongoRuntime runtime, string? database) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        var name = database is null ? runtime.Databases.Default : runtime.Databases.Resolve(database);
        try
        {
            await runtime.Client.GetDatabase(name)
                .HasCollection(OwnCollections.Migrations, Call.Async(cancellationToken))
                .ConfigureAwait(false);
            return HealthCheckResult.Healthy($"The primary answers for '{name}'.");
        }
        catch (Exception error) when (error is MongoException or TimeoutException)
        {
            var cause = $"The primary does not answer for '{name}': {error.GetType().Name}.";
            return new HealthCheckResult(context.Registration.FailureStatus, cause, error);
        }
    }
}
