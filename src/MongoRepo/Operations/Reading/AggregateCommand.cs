using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Operations.Reading;

internal sealed record AggregateCommand(IReadOnlyList<BsonDocument> Stages) : ReadCommand
{
    /// <summary>A stage that reshapes the rows after they are ordered and cut.</summary>
    public BsonDocument? LastStage { get; init; }

    public override bool Joins => Stages.Any(stage => stage.Contains("$lookup") || stage.Contains("$unionWith"));

    public override ValueTask<Cursor<TRow>> Open<TRow>(EntityCollection from, IBsonSerializer<TRow> rows, Call call) =>
        from.Commands.Aggregate(this, rows, call);

    public override async ValueTask<long> Count(EntityCollection from, Call call)
    {
        var counting = this with { Sort = null, LastStage = new BsonDocument("$count", "n") };
        var cursor = await counting.Open(from, BsonDocumentSerializer.Instance, call).ConfigureAwait(false);
        return await cursor.ReadToEnd(call).ConfigureAwait(false) is [var only] ? only["n"].ToInt64() : 0;
    }

    public List<BsonDocument> Pipeline()
    {
        List<BsonDocument> stages = [.. Stages];
        if (Sort is not null)
        {
            stages.Add(new BsonDocument("$sort", Sort));
        }

        if (Skip > 0)
        {
            stages.Add(new BsonDocument("$skip", Skip));
        }

        if (Limit is { } limit)
        {
            stages.Add(new BsonDocument("$limit", limit));
        }

        return LastStage is null ? stages : [.. stages, LastStage];
    }
}
