using Microsoft.Extensions.Diagnostics.HealthChecks;
using MongoRepo.Health;
using MongoRepo.Operations;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Adds MongoRepo's health check.</summary>
public static class MongoRepoHealthChecksBuilderExtensions
{
    /// <summary>Checks that the primary answers for one database, on the client that the repositories use.</summary>
    /// <param name="builder">The application's health checks.</param>
    /// <param name="database">A logical or a real name. The default is the default database.</param>
    /// <param name="name">The check's name. The default is <c>mongorepo</c>, or <c>mongorepo:database</c>.</param>
    /// <param name="failureStatus">What a failure reports. The default is unhealthy.</param>
    /// <param name="tags">Tags to select the check by.</param>
    /// <param name="timeout">How long to wait for the answer. The default is five seconds.</param>
    public static IHealthChecksBuilder AddMongoRepo(
        this IHealthChecksBuilder builder,
        string? database = null,
        string? name = null,
        HealthStatus? failureStatus = null,
        IEnumerable<string>? tags = null,
        TimeSpan? timeout = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.Add(new HealthCheckRegistration(
            name ?? (database is null ? "mongorepo" : $"mongorepo:{database}"),
            services => new DatabaseHealthCheck(services.GetRequiredService<MongoRuntime>(), database),
            failureStatus,
            tags,
            timeout ?? TimeSpan.FromSeconds(5)));
    }
}
