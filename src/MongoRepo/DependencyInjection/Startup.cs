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
    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var runtime = services.GetRequiredService<MongoRuntime>();
        CheckRepositories();
        foreach (var collection in Collections())
        {
            await runtime.Indexes.BeforeUse(collection, Call.Async(cancellationToken)).ConfigureAwait(false);
        }
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    // Those of the repositories, and of all that their entities refer to.
    private List<EntityCollection> Collections()
    {
        var factory = services.GetRequiredService<Repositories.RepositoryFactory>();
        var all = repositories.Select(repository => factory.CollectionOf(repository.Interface)).Distinct().ToList();
        for (var next = 0; next < all.Count; next++)
        {
            var owner = all[next];
            all.AddRange([.. owner.Entity.Documents.References.Select(it => owner.Beside(it.Target)).Except(all)]);
        }

        return all;
    }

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
