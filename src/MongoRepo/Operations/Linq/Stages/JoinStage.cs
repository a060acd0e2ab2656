using System.Linq.Expressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoDB.Driver;
using MongoDB.Driver.Linq;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Stages;

/// <param name="Inner">The other side.</param>
/// <param name="Key">Its key, which is a field.</param>
/// <param name="IsGroup">Whether a row gets all its matches as one list.</param>
/// <param name="KeepsUnmatched">Whether a row with no match stays.</param>
internal sealed record JoinPlan(InnerQuery Inner, LambdaExpression Key, bool IsGroup, bool KeepsUnmatched);

/// <summary>Turns pairs of a row and its key into pairs of that row and what the key matches.</summary>
internal sealed class JoinStage<TKeyed, TInner, TJoined>(JoinPlan join, QueryScope scope)
    : PipelineStageDefinition<TKeyed, TJoined>
{
    /// <summary>Holds the stages that one stage of the driver's LINQ has no room for.</summary>
    public override string OperatorName => MarkerCleanup.SeveralStages;

    public override RenderedPipelineStageDefinition<TJoined> Render(RenderArgs<TKeyed> args)
    {
        var pair = (IBsonDocumentSerializer)args.DocumentSerializer;
        pair.TryGetMemberSerializationInfo("Key", out var row);
        pair.TryGetMemberSerializationInfo("Value", out var key);
        var foreign = new ExpressionFieldDefinition<TInner>(join.Key)
            .Render(new((IBsonSerializer<TInner>)join.Inner.Rows, scope.Collection.Entity.Mapping));
        RequireAlike(key.Serializer.WithoutNullable(), foreign.FieldSerializer.WithoutNullable());

        var (field, value) = (key.ElementName, $"${key.ElementName}");
        var part = key.Serializer.WithoutNullable() is DateTimeOffsetSerializer { Representation: BsonType.Document }
            ? $".{EquivalentValues.InstantField}"
            : "";

        // In LINQ a null key matches nothing, and in $lookup every null and every missing field.
        BsonArray stages = [Set(field, IfNull(value + part, BsonMinKey.Value))];
        stages.Add(new BsonDocument("$lookup", new BsonDocument
        {
            { "from", join.Inner.Alias },
            { "localField", key.Serializer.IsStringId() ? $"{field}.{Markers.Text}" : field },
            { "foreignField", foreign.FieldName + part },
            { "pipeline", new BsonArray(join.Inner.Stages) },
            { "as", field },
        }));
        if (!join.IsGroup)
        {
            var unwind = new BsonDocument { { "path", value }, { "preserveNullAndEmptyArrays", join.KeepsUnmatched } };
            stages.Add(new BsonDocument("$unwind", unwind));
        }

        var matches = !join.IsGroup ? join.Inner.Rows
            : new CollectionSerializer<IEnumerable<TInner>, TInner>((IBsonSerializer<TInner>)join.Inner.Rows);
        var joined = KeyValuePairSerializer.Create(BsonType.Document, row.Serializer, matches);
        return new(OperatorName, new BsonDocument(OperatorName, stages), (IBsonSerializer<TJoined>)joined);
    }

    private static BsonDocument Set(string field, BsonValue value) => new("$set", new BsonDocument(field, value));

    private static BsonDocument IfNull(string value, BsonValue otherwise) =>
        new("$ifNull", new BsonArray { value, otherwise });

    private static bool IsNumber(BsonType form) =>
        form is BsonType.Int32 or BsonType.Int64 or BsonType.Double or BsonType.Decimal128;

    // The number of an enum has a serializer of the driver's that does not say how it is stored.
    private static BsonType? FormOf(IBsonSerializer key) => key.Representation()
        ?? (key.ValueType.IsPrimitive ? BsonValues.From(key, Activator.CreateInstance(key.ValueType)).BsonType : null);

    private void RequireAlike(IBsonSerializer local, IBsonSerializer foreign)
    {
        if (local.ValueType != typeof(string) && FormOf(local) is { } one
            && FormOf(foreign) is { } other && one != other && !(IsNumber(one) && IsNumber(other)))
        {
            throw new ExpressionNotSupportedException(
                join.Key, $"one key is stored as a BSON {one} and the other as a BSON {other}. Store them alike");
        }
    }
}
