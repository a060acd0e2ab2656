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

    /// <summary>Whether to skip the server's small first batch, where each batch costs further queries.</summary>
    public bool InLargeBatches { get; init; }

    /// <summary>Whether an entity in a row has all the fields of its document.</summary>
    public virtual bool GivesWholeDocuments => true;

    /// <summary>Whether an entity that is a part of a row may have all the fields of its document.</summary>
    public virtual bool MayNestWholeDocuments => GivesWholeDocuments;

    /// <summary>Whether rows may hold entities of other collections.</summary>
    public virtual bool Joins => false;

    public abstract ValueTask<Cursor<TRow>> Open<TRow>(EntityCollection from, IBsonSerializer<TRow> rows, Call call);

    /// <summary>Counts the rows, up to <see cref="Limit"/>.</summary>
    public abstract ValueTask<long> Count(EntityCollection from, Call call);

    public ReadCommand AtMost(int rows) => this with { Limit = Math.Min(rows, Limit ?? rows) };

    /// <summary>
    /// Among equal keys the server's order changes from call to call, so rows would repeat or vanish.
    /// </summary>
    public abstract ReadCommand WithTieBreak();
}
