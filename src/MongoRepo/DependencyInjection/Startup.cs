using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using MongoRepo.Operations;

namespace MongoRepo.DependencyInjection;

/// <summary>A repository interface that start-up has to check.</summary>
internal sealed record DeclaredRepository(Type Interface);

/// <summary>What happens once, before the application's own hosted services start.</summary>
internal sealed class Startup(IServiceProvider services, IEnumerable<DeclaredRepository> repositories)
    : IHostedLifecycleService
{
    public Task StartingAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        services.GetRequiredService<MongoRuntime>();
        CheckRepositories();
        return Task.CompletedTask;
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private void CheckRepositories()
    {
        var factory = services.GetRequiredService<Repositories.RepositoryFactory>();
        var faults = new List<string>();
        foreach (var repository in repositories.Distinct())
        {
            try
            {
                factory.Get(repository.Interface);
            }
            catch (RepositoryDefinitionException error)
            {
                faults.AddRange(error.Faults);
            }
        }

        if (faults.Count > 0)
        {
            throw new RepositoryDefinitionException(faults);
        }
    }
}
