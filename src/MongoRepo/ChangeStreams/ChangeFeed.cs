using MongoDB.Bson;
using MongoDB.Bson.Serialization.Serializers;
using MongoDB.Driver;
using MongoRepo.Operations;

namespace MongoRepo.ChangeStreams;

/// <summary>The server's events of one collection, from one cursor after another, with none left out.</summary>
internal sealed class ChangeFeed(EntityCollection collection, BsonDocument filter, WatchOptions wanted) : IDisposable
{
    private const int HistoryLost = 286;
    private const int PositionNotFound = 280;
    private const int NoPostImage = 47;
    private const int NoReplicaSet = 40573;

    private IChangeStreamCursor<BsonDocument>? _cursor;

    /// <summary>The place after the last batch, which may be later than its last event.</summary>
    public BsonDocument? Position { get; private set; }

    /// <summary>Whether an error comes from the network or an election, and so will pass.</summary>
    public static bool WillPass(Exception error) => error switch
    {
        MongoAuthenticationException => false,
        MongoConnectionException or MongoConnectionPoolPausedException or TimeoutException => true,
        MongoNotPrimaryException or MongoNodeIsRecoveringException or MongoCursorNotFoundException => true,
        MongoException labelled => labelled.HasErrorLabel("ResumableChangeStreamError"),
        _ => false,
    };

    public async Task Open(BsonDocument? after, CancellationToken token)
    {
        var pipeline = PipelineDefinition<ChangeStreamDocument<BsonDocument>, BsonDocument>.Create(
            [new BsonDocument("$match", filter)], BsonDocumentSerializer.Instance);
        var options = new ChangeStreamOptions
        {
            FullDocument = wanted.UsePostImages
                ? ChangeStreamFullDocumentOption.Required
                : ChangeStreamFullDocumentOption.UpdateLookup,
            StartAfter = after,
        };
        try
        {
            _cursor = await collection.Driver.WatchAsync(pipeline, options, token).ConfigureAwait(false);
            Position = _cursor.GetResumeToken() ?? after;
        }
        catch (MongoCommandException error) when (Explain(error) is { } explained)
        {
            throw explained;
        }
    }

    /// <summary>The next events. After about a second with none, the batch is empty.</summary>
    public async Task<List<BsonDocument>> Next(CancellationToken token)
    {
        if (_cursor is null)
        {
            await Open(Position, token).ConfigureAwait(false);
        }

        try
        {
            if (!await _cursor!.MoveNextAsync(token).ConfigureAwait(false))
            {
                Dispose();
                return [];
            }

            var events = _cursor.Current.ToList();
            var isEnd = events is [.., var last] && last[ChangeFilter.Operation] == ChangeFilter.Invalidate;
            Position = isEnd ? events[^1]["_id"].AsBsonDocument : _cursor.GetResumeToken() ?? Position;
            return events;
        }
        catch (Exception error)
        {
            Dispose();
            if (error is MongoCommandException refusal && Explain(refusal) is { } explained)
            {
                throw explained;
            }

            throw;
        }
    }

    public void Dispose()
    {
        _cursor?.Dispose();
        _cursor = null;
    }

    private MongoRepoException? Explain(MongoCommandException error) => error.Code switch
    {
        HistoryLost or PositionNotFound => new ChangeHistoryLostException(
            $"The history of '{collection.Name}' after the watcher's position is lost: the server's oplog no longer " +
            "has it. Catch up from the collection itself, and " +
            (wanted.Subscriber is { } name ? $"call ResetSubscriberAsync(\"{name}\") to watch again." : "watch again."),
            error),
        NoPostImage when wanted.UsePostImages => new ChangeHistoryLostException(
            $"The server has no post-image of an update in '{collection.Name}'. Turn on its " +
            "changeStreamPreAndPostImages, or watch without UsePostImages.",
            error),
        NoReplicaSet => new MongoRepoException(
            "This server is a standalone one, which has no change streams. A replica set of one member is enough."),
        _ => null,
    };
}
