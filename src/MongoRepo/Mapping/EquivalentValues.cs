using MongoDB.Bson;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping;

/// <summary>
/// Widens a rendered filter where equal values have more than one stored form: a <see cref="DateTimeOffset"/> is
/// compared by its instant, and a string id matches as an ObjectId and as text. It works on BSON, so that derived
/// queries, lambdas and LINQ all agree.
/// </summary>
internal static class EquivalentValues
{
    public const string InstantField = "DateTime";

    public static BsonDocument Widen(BsonDocument filter, EntityModel entity) =>
        Widen(filter, entity.Id.Member.Serializer is StringIdSerializer);

    public static BsonDocument WidenStage(BsonDocument stage, EntityModel entity) =>
        stage.GetValue("$match", null) is BsonDocument filter
            ? new BsonDocument("$match", Widen(filter, entity))
            : WidenExpression(stage).AsBsonDocument;

    private static BsonDocument Widen(BsonDocument filter, bool hasStringId) =>
        filter.Select(each => Widen(each.Name, each.Value, hasStringId)).Aggregate(new BsonDocument(), Filters.And);

    private static BsonDocument Widen(string name, BsonValue value, bool hasStringId) => name switch
    {
        "$and" or "$or" or "$nor" when value is BsonArray clauses =>
            new(name, new BsonArray(clauses.Select(each => Widen(each.AsBsonDocument, hasStringId)))),
        "$expr" => new(name, WidenExpression(value)),
        ['$', ..] => new(name, value),
        "_id" when hasStringId => WidenId(value),
        _ when HoldsOffset(value) => new($"{name}.{InstantField}", ToInstants(value)),
        _ => new(name, WidenItemMatches(value)),
    };

    private static BsonDocument WidenId(BsonValue value)
    {
        if (!IsOperators(value))
        {
            return value.IsObjectId ? Filters.In("_id", StringIdSerializer.FormsOf(value)) : new("_id", value);
        }

        return value.AsBsonDocument.Select(each => each switch
        {
            { Name: "$eq", Value.IsObjectId: true } => Either("$in", [each.Value]),
            { Name: "$ne", Value.IsObjectId: true } => Either("$nin", [each.Value]),
            { Name: "$in" or "$nin", Value: BsonArray ids } => Either(each.Name, ids),
            _ => Filters.Compare("_id", each.Name, each.Value),
        }).Aggregate(Filters.And);

        static BsonDocument Either(string comparison, IEnumerable<BsonValue> ids) =>
            Filters.Compare("_id", comparison, new BsonArray(ids.SelectMany(StringIdSerializer.FormsOf)));
    }

    private static BsonValue WidenItemMatches(BsonValue value)
    {
        if (!IsOperators(value))
        {
            return value;
        }

        return new BsonDocument(value.AsBsonDocument.Select(each => new BsonElement(each.Name, each switch
        {
            { Name: "$elemMatch" } when HoldsOffset(each.Value) =>
                new BsonDocument(InstantField, ToInstants(each.Value)),
            { Name: "$elemMatch", Value: BsonDocument item } => Widen(item, hasStringId: false),
            { Name: "$not" } => WidenItemMatches(each.Value),
            _ => each.Value,
        })));
    }

    // { $gt: ["$When", offset] } becomes { $gt: ["$When.DateTime", instant] }.
    private static BsonValue WidenExpression(BsonValue expression) => expression switch
    {
        BsonDocument { ElementCount: 1 } one when one.GetElement(0) is
        { Name: "$eq" or "$ne" or "$gt" or "$gte" or "$lt" or "$lte", Value: BsonArray operands } comparison
            && operands.Any(IsOffsetOperand) && operands.Any(IsPath) =>
            new BsonDocument(comparison.Name, new BsonArray(operands.Select(InstantOperand))),
        BsonDocument document when !document.Contains("$literal") =>
            new BsonDocument(document.Select(each => new BsonElement(each.Name, WidenExpression(each.Value)))),
        BsonArray array => new BsonArray(array.Select(WidenExpression)),
        _ => expression,
    };

    private static bool IsPath(BsonValue operand) => operand is BsonString { Value: ['$', ..] };

    private static bool IsOffsetOperand(BsonValue operand) => IsOffset(Unquoted(operand));

    private static BsonValue InstantOperand(BsonValue operand) =>
        IsPath(operand) ? $"{operand.AsString}.{InstantField}" : ToInstants(Unquoted(operand));

    private static BsonValue Unquoted(BsonValue operand) =>
        operand is BsonDocument quoted ? quoted.GetValue("$literal", operand) : operand;

    private static bool IsOperators(BsonValue value) =>
        value is BsonDocument { ElementCount: > 0 } document && document.GetElement(0).Name.StartsWith('$');

    private static bool IsOffset(BsonValue value) =>
        value is BsonDocument { ElementCount: 3 } document
        && document.GetElement(0) is { Name: InstantField, Value.IsBsonDateTime: true }
        && document.GetElement(1).Name == "Ticks"
        && document.GetElement(2).Name == "Offset";

    private static bool HoldsOffset(BsonValue value) =>
        IsOffset(value) || (IsOperators(value) && value.AsBsonDocument.Any(each => each switch
        {
            { Name: "$in" or "$nin" or "$all", Value: BsonArray values } => values.Any(IsOffset),
            { Name: "$elemMatch" } => false,
            _ => HoldsOffset(each.Value),
        }));

    private static BsonValue ToInstants(BsonValue value) => value switch
    {
        _ when IsOffset(value) => value[InstantField],
        BsonDocument operators =>
            new BsonDocument(operators.Select(it => new BsonElement(it.Name, ToInstants(it.Value)))),
        BsonArray values => new BsonArray(values.Select(ToInstants)),
        _ => value,
    };
}
