using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.Writing;

namespace MongoRepo.Operations;

/// <summary>
/// The only calls to a collection of the driver. Each is narrowed to the entity's type here, and made in the form
/// that the caller waits in.
/// </summary>
internal sealed class Commands(EntityCollection collection)
{
    private static readonly BulkWriteOptions Unordered = new() { IsOrdered = false };

    private readonly IMongoCollection<BsonDocument> _driver = collection.Driver;
    private readonly IMongoCollection<EncodedDocument> _writes =
        collection.Driver.Database.GetCollection<EncodedDocument>(collection.Name);

    public async ValueTask<Cursor<T>> Find<T>(FindCommand find, IBsonSerializer<T> rows, Call call)
    {
        var driver = For(find.Options);
        var filter = Restrict(find.Filter);
        var options = new FindOptions<BsonDocument, T>
        {
            Projection = find.Projection is null
                ? new ClientSideDeserializationProjectionDefinition<BsonDocument, T>(rows)
                : new BsonDocumentProjectionDefinition<BsonDocument, T>(find.Projection, rows),
            Sort = find.Sort is null ? null : new BsonDocumentSortDefinition<BsonDocument>(find.Sort),
            Skip = find.Skip == 0 ? null : find.Skip,
            Limit = find.Limit,
        };
        return new Cursor<T>(call.IsAsync
            ? await driver.FindAsync(filter, options, call.Token).ConfigureAwait(false)
            : driver.FindSync(filter, options, call.Token));
    }

    public async ValueTask<Cursor<T>> Aggregate<T>(
        IEnumerable<BsonDocument> stages,
        IBsonSerializer<T> output,
        Call call)
    {
        var pipeline = PipelineDefinition<BsonDocument, T>.Create(Restrict(stages), output);
        return new Cursor<T>(call.IsAsync
            ? await _driver.AggregateAsync(pipeline, null, call.Token).ConfigureAwait(false)
            : _driver.Aggregate(pipeline, null, call.Token));
    }

    public async ValueTask<long> Count(FindCommand find, Call call)
    {
        var options = new CountOptions { Limit = find.Limit };
        return call.IsAsync
            ? await _driver.CountDocumentsAsync(Restrict(find.Filter), options, call.Token).ConfigureAwait(false)
            : _driver.CountDocuments(Restrict(find.Filter), options, call.Token);
    }

    public async ValueTask<long> Delete(BsonDocument filter, bool many, Call call)
    {
        var own = Restrict(filter);
        var result = (many, call.IsAsync) switch
        {
            (true, true) => await _driver.DeleteManyAsync(own, call.Token).ConfigureAwait(false),
            (false, true) => await _driver.DeleteOneAsync(own, call.Token).ConfigureAwait(false),
            (true, false) => _driver.DeleteMany(own, call.Token),
            (false, false) => _driver.DeleteOne(own, call.Token),
        };
        return result.DeletedCount;
    }

    /// <summary>Writes entities, and gives the number of documents that it matched, inserted or upserted.</summary>
    public async ValueTask<long> Write(IReadOnlyList<WriteModel<EncodedDocument>> writes, Call call)
    {
        var result = call.IsAsync
            ? await _writes.BulkWriteAsync(writes, Unordered, call.Token).ConfigureAwait(false)
            : _writes.BulkWrite(writes, Unordered, call.Token);
        return result.InsertedCount + result.MatchedCount + result.Upserts.Count;
    }

    private IMongoCollection<BsonDocument> For(QueryOptions options) =>
        options.ReadPreference is { } wanted && !wanted.Equals(_driver.Settings.ReadPreference)
            ? _driver.WithReadPreference(wanted)
            : _driver;

    private BsonDocument Restrict(BsonDocument filter) => collection.Entity.Restrict(filter);

    private IEnumerable<BsonDocument> Restrict(IEnumerable<BsonDocument> stages) =>
        Restrict(new BsonDocument()) is { ElementCount: > 0 } types ? stages.Prepend(new("$match", types)) : stages;
}
