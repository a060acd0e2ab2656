using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.Writing;
using MongoRepo.Transactions;

namespace MongoRepo.Operations;

/// <summary>
/// The only calls to a collection of the driver. Each is narrowed to the entity's type here, joins the current
/// transaction, and is made in the form that the caller waits in.
/// </summary>
internal sealed class Commands(EntityCollection collection)
{
    // The server still cuts a batch at 16 MB.
    private const int LargeBatch = 1_000_000;

    private static readonly BulkWriteOptions Ordered = new() { IsOrdered = true };
    private static readonly BulkWriteOptions Unordered = new() { IsOrdered = false };

    private readonly Ambient _ambient = collection.Runtime.Ambient;
    private readonly IMongoCollection<BsonDocument> _driver = collection.Driver;
    private readonly IMongoCollection<EncodedDocument> _writes =
        collection.Driver.Database.GetCollection<EncodedDocument>(collection.Name);

    public ValueTask<Cursor<T>> Find<T>(FindCommand find, IBsonSerializer<T> rows, Call call)
    {
        var driver = For(find.Options);
        FilterDefinition<BsonDocument> filter = Restrict(find.Filter);
        var options = new FindOptions<BsonDocument, T>
        {
            Projection = find.Projection is null
                ? new ClientSideDeserializationProjectionDefinition<BsonDocument, T>(rows)
                : new BsonDocumentProjectionDefinition<BsonDocument, T>(find.Projection, rows),
            Sort = find.Sort is null ? null : new BsonDocumentSortDefinition<BsonDocument>(find.Sort),
            Skip = find.Skip == 0 ? null : find.Skip,
            Limit = find.Limit,
            BatchSize = find.InLargeBatches ? LargeBatch : null,
        };
        return Open<T>(call, (session, how) => (session, how.IsAsync) switch
        {
            (null, true) => new(driver.FindAsync(filter, options, how.Token)),
            (null, false) => new(driver.FindSync(filter, options, how.Token)),
            (_, true) => new(driver.FindAsync(session, filter, options, how.Token)),
            (_, false) => new(driver.FindSync(session, filter, options, how.Token)),
        });
    }

    public ValueTask<Cursor<T>> Aggregate<T>(AggregateCommand aggregate, IBsonSerializer<T> rows, Call call)
    {
        var driver = For(aggregate.Options);
        var pipeline = PipelineDefinition<BsonDocument, T>.Create(Restrict(aggregate.Pipeline()), rows);
        var options = new AggregateOptions { BatchSize = aggregate.InLargeBatches ? LargeBatch : null };
        return Open<T>(call, (session, how) => (session, how.IsAsync) switch
        {
            (null, true) => new(driver.AggregateAsync(pipeline, options, how.Token)),
            (null, false) => new(driver.Aggregate(pipeline, options, how.Token)),
            (_, true) => new(driver.AggregateAsync(session, pipeline, options, how.Token)),
            (_, false) => new(driver.Aggregate(session, pipeline, options, how.Token)),
        });
    }

    public ValueTask<long> Count(FindCommand find, Call call)
    {
        var driver = For(find.Options);
        var filter = Restrict(find.Filter);
        var options = new CountOptions { Limit = find.Limit };
        return Read<long>(call, (session, how) => (session, how.IsAsync) switch
        {
            (null, true) => new(driver.CountDocumentsAsync(filter, options, how.Token)),
            (null, false) => new(driver.CountDocuments(filter, options, how.Token)),
            (_, true) => new(driver.CountDocumentsAsync(session, filter, options, how.Token)),
            (_, false) => new(driver.CountDocuments(session, filter, options, how.Token)),
        });
    }

    public async ValueTask<long> Delete(BsonDocument filter, bool many, Call call)
    {
        WriteModel<EncodedDocument> delete = many
            ? new DeleteManyModel<EncodedDocument>(Restrict(filter))
            : new DeleteOneModel<EncodedDocument>(Restrict(filter));
        return (await Write([delete], isOrdered: true, call).ConfigureAwait(false)).DeletedCount;
    }

    /// <summary>Sends writes whose filters are already narrowed to the entity's type.</summary>
    public ValueTask<BulkWriteResult<EncodedDocument>> Write(
        IReadOnlyList<WriteModel<EncodedDocument>> writes,
        bool isOrdered,
        Call call)
    {
        var options = isOrdered ? Ordered : Unordered;
        return Write<BulkWriteResult<EncodedDocument>>(call, (session, how) => (session, how.IsAsync) switch
        {
            (null, true) => new(_writes.BulkWriteAsync(writes, options, how.Token)),
            (null, false) => new(_writes.BulkWrite(writes, options, how.Token)),
            (_, true) => new(_writes.BulkWriteAsync(session, writes, options, how.Token)),
            (_, false) => new(_writes.BulkWrite(session, writes, options, how.Token)),
        });
    }

    private async ValueTask<Cursor<T>> Open<T>(
        Call call,
        Func<IClientSessionHandle?, Call, ValueTask<IAsyncCursor<T>>> command) =>
        new ServerCursor<T>(await Read(call, command).ConfigureAwait(false), _ambient.Scope);

    private ValueTask<T> Read<T>(Call call, Func<IClientSessionHandle?, Call, ValueTask<T>> command) =>
        _ambient.Read(command, call);

    private ValueTask<T> Write<T>(Call call, Func<IClientSessionHandle?, Call, ValueTask<T>> command) =>
        _ambient.Write(command, call);

    // In a transaction, the driver takes the transaction's read preference, which is the primary.
    private IMongoCollection<BsonDocument> For(QueryOptions options) =>
        options.ReadPreference is { } wanted && !wanted.Equals(_driver.Settings.ReadPreference)
            ? _driver.WithReadPreference(wanted)
            : _driver;

    private BsonDocument Restrict(BsonDocument filter) => collection.Entity.Restrict(filter);

    private IEnumerable<BsonDocument> Restrict(IEnumerable<BsonDocument> stages) =>
        Restrict(new BsonDocument()) is { ElementCount: > 0 } types ? stages.Prepend(new("$match", types)) : stages;
}
