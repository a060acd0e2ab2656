using MongoDB.Bson;
using MongoDB.Bson.Serialization;

namespace MongoRepo.Operations.Reading;

/// <summary>A read in its stored form, which paging can order, cut and count.</summary>
internal abstract record ReadCommand
{
    public BsonDocument? Sort { get; init; }

    public int Skip { get; init; }

    public int? Limit { get; init; }

    public QueryOptions Options { get; init; } = QueryOptions.Default;

    public abstract ValueTask<Cursor<TRow>> Open<TRow>(EntityCollection from, IBsonSerializer<TRow> rows, Call call);

    /// <summary>Counts the rows, up to <see cref="Limit"/>.</summary>
    public abstract ValueTask<long> Count(EntityCollection from, Call call);

    public ReadCommand AtMost(int rows) => this with { Limit = Math.Min(rows, Limit ?? rows) };
}
