using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Operations.Reading;

internal sealed record FindCommand(BsonDocument Filter) : ReadCommand
{
    private static readonly BsonDocument OnlyId = new("_id", 1);

    public BsonDocument? Projection { get; init; }

    public override ValueTask<Cursor<TRow>> Open<TRow>(EntityCollection from, IBsonSerializer<TRow> rows, Call call) =>
        from.Commands.Find(this, rows, call);

    public override ValueTask<long> Count(EntityCollection from, Call call) => from.Commands.Count(this, call);

    public async ValueTask<bool> Exists(EntityCollection from, Call call) =>
        (await (this with { Limit = 1 }).ReadIds(from, call).ConfigureAwait(false)).Count > 0;

    public async ValueTask<List<BsonValue>> ReadIds(EntityCollection from, Call call)
    {
        var rows = await (this with { Projection = OnlyId }).ReadStored(from, call).ConfigureAwait(false);
        return rows.ConvertAll(row => row["_id"]);
    }

    public ValueTask<List<BsonDocument>> ReadStored(EntityCollection from, Call call) =>
        Read(from, BsonDocumentSerializer.Instance, call);

    public ValueTask<List<byte[]>> ReadRaw(EntityCollection from, Call call) => Read(from, RawDocuments.Instance, call);

    private async ValueTask<List<TRow>> Read<TRow>(EntityCollection from, IBsonSerializer<TRow> rows, Call call)
    {
        var cursor = await Open(from, rows, call).ConfigureAwait(false);
        return await cursor.ReadToEnd(call).ConfigureAwait(false);
    }
}
