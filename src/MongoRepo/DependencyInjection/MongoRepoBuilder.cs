using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using MongoRepo.DependencyInjection;
using MongoRepo.Mapping.Discovery;
using MongoRepo.Repositories;

namespace MongoRepo;

/// <summary>Registers what a container's MongoRepo is to provide.</summary>
public sealed class MongoRepoBuilder
{
    internal MongoRepoBuilder(IServiceCollection services) => Services = services;

    /// <summary>The services that this adds to.</summary>
    public IServiceCollection Services { get; }

    /// <summary>Registers a repository interface as a singleton. Its methods are checked at start-up.</summary>
    public MongoRepoBuilder AddRepository<TRepository>()
        where TRepository : class => AddRepository(typeof(TRepository));

    /// <summary>
    /// Registers every repository interface of an assembly. Generic ones are bases, and are left out.
    /// </summary>
    public MongoRepoBuilder AddRepositoriesFrom(Assembly assembly)
    {
        ArgumentNullException.ThrowIfNull(assembly);
        foreach (var type in TypeCatalog.TypesOf(assembly).Where(RepositoryDefinition.IsRepository))
        {
            AddRepository(type);
        }

        return this;
    }

    private MongoRepoBuilder AddRepository(Type type)
    {
        Services.AddSingleton(new DeclaredRepository(type));
        Services.TryAddSingleton(type, provider => provider.GetRequiredService<RepositoryFactory>().Get(type));
        return this;
    }
}
