using System.Linq.Expressions;
using MongoDB.Bson;
using MongoDB.Driver;
using MongoDB.Driver.Linq;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq;

/// <summary>The driver's LINQ provider, with each expression rewritten for the container's mapping first.</summary>
internal sealed class EntityQueryProvider(IMongoQueryProvider driver, EntityModel entity) : IMongoQueryProvider
{
    public BsonDocument[] LoggedStages => driver.LoggedStages;

    public static IQueryable<T> Query<T>(EntityCollection collection, QueryOptions options)
    {
        var all = LinqCollection<T>.Over(collection, options).AsQueryable();
        var provider = new EntityQueryProvider((IMongoQueryProvider)all.Provider, collection.Entity);
        return new EntityQuery<T>(provider, all);
    }

    public IQueryable<T> CreateQuery<T>(Expression expression) =>
        new EntityQuery<T>(this, driver.CreateQuery<T>(Rewrite(expression)));

    public IQueryable CreateQuery(Expression expression) => Generic.Create<IQueryable>(
        typeof(EntityQuery<>),
        [CollectionFactory.ItemTypeOf(expression.Type)!],
        this,
        driver.CreateQuery(Rewrite(expression)));

    public object? Execute(Expression expression) => driver.Execute(Rewrite(expression));

    public T Execute<T>(Expression expression) => driver.Execute<T>(Rewrite(expression));

    public Task<T> ExecuteAsync<T>(Expression expression, CancellationToken cancellationToken = default) =>
        driver.ExecuteAsync<T>(Rewrite(expression), cancellationToken);

    private Expression Rewrite(Expression expression) => new SubtypeRewriter(entity).Visit(expression);
}
