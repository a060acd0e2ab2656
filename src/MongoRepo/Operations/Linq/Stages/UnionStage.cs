using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;

namespace MongoRepo.Operations.Linq.Stages;

/// <summary>The stage of <c>Concat</c> and <c>Union</c>.</summary>
internal sealed class UnionStage<T>(InnerQuery second) : PipelineStageDefinition<T, T>
{
    public override string OperatorName => "$unionWith";

    public override RenderedPipelineStageDefinition<T> Render(RenderArgs<T> args)
    {
        var stages = new BsonArray(second.Stages);
        if (IsInField(args.DocumentSerializer) != IsInField(second.Rows))
        {
            BsonValue row = IsInField(second.Rows) ? "$_v" : new BsonDocument("_v", "$$ROOT");
            stages.Add(new BsonDocument("$replaceWith", row));
        }

        var union = new BsonDocument { { "coll", second.Alias }, { "pipeline", stages } };
        return new(OperatorName, new BsonDocument(OperatorName, union), args.DocumentSerializer);
    }

    /// <summary>Whether the driver keeps each row in a field of a document, as it does with plain values.</summary>
    private static bool IsInField(IBsonSerializer rows) =>
        rows.GetType().Name.StartsWith("WrappedValueSerializer", StringComparison.Ordinal);
}
