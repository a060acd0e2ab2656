using MongoDB.Driver;
using MongoRepo.Operations;
using MongoRepo.Operations.Linq;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.Writing;
using MongoRepo.Repositories;

namespace MongoRepo.Templates;

internal sealed class MongoTemplate(MongoRuntime runtime, RepositoryFactory repositories, string? database = null)
    : IMongoTemplate
{
    public IMongoTemplate ForDatabase(string name) =>
        new MongoTemplate(runtime, repositories, runtime.Databases.Resolve(name));

    public TRepository GetRepository<TRepository>()
        where TRepository : class => (TRepository)repositories.Get(typeof(TRepository), database);

    public async Task<T> SaveAsync<T>(T entity, CancellationToken cancellationToken = default)
        where T : class =>
        await Of<T>().Save(entity, insertOnly: false, Call.Async(cancellationToken)).ConfigureAwait(false);

    public async Task<IReadOnlyList<T>> FindAsync<T>(FilterDefinition<T> filter, CancellationToken cancellationToken)
        where T : class =>
        await Of<T>().Entities<T>().ReadAll(new FindCommand(Of<T>().Render(filter)), Call.Async(cancellationToken))
            .ConfigureAwait(false);

    private EntityCollection Of<T>() => runtime.CollectionOf(typeof(T), database);
}
