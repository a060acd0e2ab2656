namespace ReleasedUser.Api.Decorators;

public sealed class TemplateDecorator(IMongoTemplate inner) : IMongoTemplate
{
    /// <summary>How many calls have been passed on.</summary>
    public int Calls { get; private set; }

    public IMongoDatabase Database => Next().Database;

    public IClientSessionHandle? Session => Next().Session;

    public IMongoTemplate ForDatabase(string name) => Next().ForDatabase(name);

    public IMongoTemplate ForCollection(string name) => Next().ForCollection(name);

    public IMongoTemplate WithOptions(QueryOptions options) => Next().WithOptions(options);

    public TRepository GetRepository<TRepository>()
        where TRepository : class => Next().GetRepository<TRepository>();

    public IMongoCollection<BsonDocument> GetCollection<T>()
        where T : class => Next().GetCollection<T>();

    public Task<T> SaveAsync<T>(T entity, CancellationToken cancellationToken = default)
        where T : class => Next().SaveAsync<T>(entity, cancellationToken);

    public Task<IReadOnlyList<T>> SaveAllAsync<T>(
        IEnumerable<T> entities, CancellationToken cancellationToken = default)
        where T : class => Next().SaveAllAsync<T>(entities, cancellationToken);

    public Task<T> InsertAsync<T>(T entity, CancellationToken cancellationToken = default)
        where T : class => Next().InsertAsync<T>(entity, cancellationToken);

    public Task<IReadOnlyList<T>> InsertAllAsync<T>(
        IEnumerable<T> entities, CancellationToken cancellationToken = default)
        where T : class => Next().InsertAllAsync<T>(entities, cancellationToken);

    public Task<T?> FindByIdAsync<T>(object id, CancellationToken cancellationToken = default)
        where T : class => Next().FindByIdAsync<T>(id, cancellationToken);

    public Task<bool> ExistsByIdAsync<T>(object id, CancellationToken cancellationToken = default)
        where T : class => Next().ExistsByIdAsync<T>(id, cancellationToken);

    public Task<T?> FindOneAsync<T>(FilterDefinition<T> filter, CancellationToken cancellationToken = default)
        where T : class => Next().FindOneAsync<T>(filter, cancellationToken);

    public Task<IReadOnlyList<T>> FindAsync<T>(
        FilterDefinition<T> filter, CancellationToken cancellationToken = default)
        where T : class => Next().FindAsync<T>(filter, cancellationToken);

    public Task<IReadOnlyList<T>> FindAsync<T>(
        FilterDefinition<T> filter, Sort sort, Limit? limit = null, CancellationToken cancellationToken = default)
        where T : class => Next().FindAsync<T>(filter, sort, limit, cancellationToken);

    public Task<IReadOnlyList<TProjection>> FindAsync<T, TProjection>(
        FilterDefinition<T> filter,
        Sort? sort = null,
        Limit? limit = null,
        CancellationToken cancellationToken = default)
        where T : class => Next().FindAsync<T, TProjection>(filter, sort, limit, cancellationToken);

    public Task<Page<T>> FindPageAsync<T>(
        FilterDefinition<T> filter, PageRequest page, CancellationToken cancellationToken = default)
        where T : class => Next().FindPageAsync<T>(filter, page, cancellationToken);

    public Task<Window<T>> ScrollAsync<T>(
        FilterDefinition<T> filter,
        Sort sort,
        Limit limit,
        ScrollPosition position,
        CancellationToken cancellationToken = default)
        where T : class => Next().ScrollAsync<T>(filter, sort, limit, position, cancellationToken);

    public IAsyncEnumerable<T> StreamAsync<T>(
        FilterDefinition<T> filter, Sort? sort = null, CancellationToken cancellationToken = default)
        where T : class => Next().StreamAsync<T>(filter, sort, cancellationToken);

    public Task<IReadOnlyList<TValue>> DistinctAsync<T, TValue>(
        string propertyPath, FilterDefinition<T> filter, CancellationToken cancellationToken = default)
        where T : class => Next().DistinctAsync<T, TValue>(propertyPath, filter, cancellationToken);

    public Task<bool> ExistsAsync<T>(FilterDefinition<T> filter, CancellationToken cancellationToken = default)
        where T : class => Next().ExistsAsync<T>(filter, cancellationToken);

    public Task<long> CountAsync<T>(FilterDefinition<T> filter, CancellationToken cancellationToken = default)
        where T : class => Next().CountAsync<T>(filter, cancellationToken);

    public Task<long> EstimatedCountAsync<T>(CancellationToken cancellationToken = default)
        where T : class => Next().EstimatedCountAsync<T>(cancellationToken);

    public Task<BsonDocument> ExplainAsync<T>(
        FilterDefinition<T> filter, Sort? sort = null, CancellationToken cancellationToken = default)
        where T : class => Next().ExplainAsync<T>(filter, sort, cancellationToken);

    public Task<IReadOnlyList<TResult>> AggregateAsync<T, TResult>(
        PipelineDefinition<T, TResult> pipeline, CancellationToken cancellationToken = default)
        where T : class => Next().AggregateAsync<T, TResult>(pipeline, cancellationToken);

    public IAsyncEnumerable<TResult> AggregateStreamAsync<T, TResult>(
        PipelineDefinition<T, TResult> pipeline, CancellationToken cancellationToken = default)
        where T : class => Next().AggregateStreamAsync<T, TResult>(pipeline, cancellationToken);

    public Task<UpdateResult> UpdateOneAsync<T>(
        FilterDefinition<T> filter, UpdateDefinition<T> update, CancellationToken cancellationToken = default)
        where T : class => Next().UpdateOneAsync<T>(filter, update, cancellationToken);

    public Task<UpdateResult> UpdateManyAsync<T>(
        FilterDefinition<T> filter, UpdateDefinition<T> update, CancellationToken cancellationToken = default)
        where T : class => Next().UpdateManyAsync<T>(filter, update, cancellationToken);

    public Task<UpdateResult> UpsertAsync<T>(
        FilterDefinition<T> filter, UpdateDefinition<T> update, CancellationToken cancellationToken = default)
        where T : class => Next().UpsertAsync<T>(filter, update, cancellationToken);

    public Task<T?> FindAndModifyAsync<T>(
        FilterDefinition<T> filter,
        UpdateDefinition<T> update,
        ModifyOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : class => Next().FindAndModifyAsync<T>(filter, update, options, cancellationToken);

    public Task<bool> ReplaceOneAsync<T>(
        FilterDefinition<T> filter, T replacement, CancellationToken cancellationToken = default)
        where T : class => Next().ReplaceOneAsync<T>(filter, replacement, cancellationToken);

    public Task<T?> FindAndReplaceAsync<T>(
        FilterDefinition<T> filter,
        T replacement,
        ModifyOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : class => Next().FindAndReplaceAsync<T>(filter, replacement, options, cancellationToken);

    public Task<bool> DeleteAsync<T>(T entity, CancellationToken cancellationToken = default)
        where T : class => Next().DeleteAsync<T>(entity, cancellationToken);

    public Task<bool> DeleteByIdAsync<T>(object id, CancellationToken cancellationToken = default)
        where T : class => Next().DeleteByIdAsync<T>(id, cancellationToken);

    public Task<bool> DeleteOneAsync<T>(FilterDefinition<T> filter, CancellationToken cancellationToken = default)
        where T : class => Next().DeleteOneAsync<T>(filter, cancellationToken);

    public Task<long> DeleteManyAsync<T>(FilterDefinition<T> filter, CancellationToken cancellationToken = default)
        where T : class => Next().DeleteManyAsync<T>(filter, cancellationToken);

    public Task<T?> FindAndDeleteAsync<T>(
        FilterDefinition<T> filter, Sort? sort = null, CancellationToken cancellationToken = default)
        where T : class => Next().FindAndDeleteAsync<T>(filter, sort, cancellationToken);

    public Task<BulkResult> BulkWriteAsync<T>(
        IEnumerable<WriteModel<T>> requests, CancellationToken cancellationToken = default)
        where T : class => Next().BulkWriteAsync<T>(requests, cancellationToken);

    public Task CreateCollectionAsync<T>(
        CreateCollectionOptions? options = null, CancellationToken cancellationToken = default)
        where T : class => Next().CreateCollectionAsync<T>(options, cancellationToken);

    public Task DropCollectionAsync<T>(CancellationToken cancellationToken = default)
        where T : class => Next().DropCollectionAsync<T>(cancellationToken);

    public Task<IReadOnlyList<string>> ListCollectionsAsync(CancellationToken cancellationToken = default) =>
        Next().ListCollectionsAsync(cancellationToken);

    public Task<string> CreateIndexAsync<T>(CreateIndexModel<T> index, CancellationToken cancellationToken = default)
        where T : class => Next().CreateIndexAsync<T>(index, cancellationToken);

    public Task DropIndexAsync<T>(string name, CancellationToken cancellationToken = default)
        where T : class => Next().DropIndexAsync<T>(name, cancellationToken);

    public Task<IReadOnlyList<IndexInfo>> ListIndexesAsync<T>(CancellationToken cancellationToken = default)
        where T : class => Next().ListIndexesAsync<T>(cancellationToken);

    public Task EnsureIndexesAsync<T>(CancellationToken cancellationToken = default)
        where T : class => Next().EnsureIndexesAsync<T>(cancellationToken);

    public Task<long> ImportJsonAsync<T>(string path, CancellationToken cancellationToken = default)
        where T : class => Next().ImportJsonAsync<T>(path, cancellationToken);

    public Task<long> ImportJsonAsync<T>(
        string path, ImportOptions options, CancellationToken cancellationToken = default)
        where T : class => Next().ImportJsonAsync<T>(path, options, cancellationToken);

    public IAsyncEnumerable<Change<T>> WatchAsync<T>(
        WatchOptions? options = null, CancellationToken cancellationToken = default)
        where T : class => Next().WatchAsync<T>(options, cancellationToken);

    public IAsyncEnumerable<Change<T>> WatchAsync<T>(
        FilterDefinition<T> filter, WatchOptions? options = null, CancellationToken cancellationToken = default)
        where T : class => Next().WatchAsync<T>(filter, options, cancellationToken);

    public Task<bool> ResetSubscriberAsync<T>(string subscriber, CancellationToken cancellationToken = default)
        where T : class => Next().ResetSubscriberAsync<T>(subscriber, cancellationToken);

    public IQueryable<T> AsQueryable<T>()
        where T : class => Next().AsQueryable<T>();

    /// <summary>The program's own method, which also inserts.</summary>
    public Task<T> UpdateAsync<T>(T entity, CancellationToken cancellationToken = default)
        where T : class => SaveAsync(entity, cancellationToken);

    /// <summary>The program's own method, which only counts.</summary>
    public Task<long> PurgeAsync<T>(FilterDefinition<T> filter, CancellationToken cancellationToken = default)
        where T : class => CountAsync(filter, cancellationToken);

    private IMongoTemplate Next()
    {
        Calls++;
        return inner;
    }
}
