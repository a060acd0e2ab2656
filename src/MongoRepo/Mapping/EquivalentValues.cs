using MongoDB.Bson;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping;

/// <summary>
/// Widens a rendered filter where equal values have more than one stored form: a <see cref="DateTimeOffset"/> is
/// compared by its instant, a DBRef by its id, and a string id matches as an ObjectId and as text. It works on BSON,
/// so that derived queries, lambdas and LINQ all agree.
/// </summary>
internal static class EquivalentValues
{
    public const string InstantField = "DateTime";

    public static BsonDocument Widen(BsonDocument filter, EntityModel entity) =>
        Widen(filter, entity.Root.AtField, isItem: false);

    public static List<BsonDocument> WidenStages(IEnumerable<BsonDocument> stages, EntityModel entity)
    {
        var (widened, shape) = (new List<BsonDocument>(), new RowShape(entity));
        foreach (var stage in stages)
        {
            widened.Add(WidenStage(stage, shape));
            shape = shape.After(stage);
        }

        return widened;
    }

    public static BsonDocument WidenStage(BsonDocument stage, RowShape rows) => stage.GetElement(0) switch
    {
        { Name: "$match", Value: BsonDocument filter } => new("$match", Widen(filter, rows.At, isItem: false)),
        { Name: "$sort", Value: BsonDocument keys } => new(
            "$sort", new BsonDocument(keys.Select(key => new BsonElement(OrderField(key.Name, rows), key.Value)))),
        _ => WidenExpression(stage).AsBsonDocument,
    };

    public static bool IsOperators(BsonValue value) =>
        value is BsonDocument { ElementCount: > 0 } document && document.GetElement(0).Name is ['$', ..] and not "$ref";

    private static string OrderField(string field, RowShape rows)
    {
        if (rows.At(field) is { } path)
        {
            return field + path.OrderField[path.Field.Length..];
        }

        return rows.SerializerAt(field) is DateTimeOffsetSerializer { Representation: BsonType.Document }
            ? $"{field}.{InstantField}"
            : field;
    }

    private static BsonDocument Widen(BsonDocument filter, Func<string, PropertyPath?> pathAt, bool isItem) =>
        filter.Select(each => Widen(each.Name, each.Value, pathAt, isItem)).Aggregate(new BsonDocument(), Filters.And);

    private static BsonDocument Widen(string name, BsonValue value, Func<string, PropertyPath?> pathAt, bool isItem) =>
        name switch
        {
            "$and" or "$or" or "$nor" when value is BsonArray clauses =>
                new(name, new BsonArray(clauses.Select(each => Widen(each.AsBsonDocument, pathAt, isItem)))),
            "$expr" => new(name, WidenExpression(value)),
            ['$', ..] and not "$id" => new(name, value),
            _ when OffsetArrays.HasRange(value) && pathAt(name) is { IsOffsetArray: true } =>
                OffsetArrays.Compare(name, value),
            _ when CoreFieldIn(value) is { } core => Widen($"{name}.{core}", ToCores(value), pathAt, isItem),
            _ when TestsStringIds(pathAt(name), value) => StringIdFilters.Widen(name, value, !isItem),
            _ => new(name, WidenItemMatches(value, pathAt(name))),
        };

    // A string that is always an ObjectId has one form, which only a pattern misses.
    private static bool TestsStringIds(PropertyPath? path, BsonValue test) =>
        path is not null
            && (path.HoldsStringIds || (path.ValueSerializer.IsStringId() && StringIdFilters.IsPattern(test)));

    private static BsonValue WidenItemMatches(BsonValue value, PropertyPath? array)
    {
        if (!IsOperators(value))
        {
            return value;
        }

        return new BsonDocument(value.AsBsonDocument.Select(each => new BsonElement(each.Name, each switch
        {
            { Name: "$elemMatch" } when CoreFieldIn(each.Value) is { } core =>
                SpellOutIds(Widen(core, ToCores(each.Value), PathAt, isItem: true)),
            { Name: "$elemMatch", Value: BsonDocument item } => SpellOutIds(Widen(item, PathAt, isItem: true)),
            { Name: "$not" } => WidenItemMatches(each.Value, array),
            _ => each.Value,
        })));

        PropertyPath? PathAt(string field) => array?.AtField(field);
    }

    // At the start of a path, the server takes whatever follows $id as a value to be equal to, operators included.
    private static BsonDocument SpellOutIds(BsonDocument item) => item.SelectMany(each => each switch
    {
        { Name: "$and" or "$or" or "$nor", Value: BsonArray clauses } =>
            [new BsonDocument(each.Name, new BsonArray(clauses.Select(clause => SpellOutIds(clause.AsBsonDocument))))],
        { Name: "$id" } when IsOperators(each.Value) => each.Value.AsBsonDocument.Select(SpellOutId),
        _ => [new BsonDocument(each)],
    }).Aggregate(new BsonDocument(), Filters.And);

    private static BsonDocument SpellOutId(BsonElement test)
    {
        var ids = test.Value as BsonArray ?? [test.Value];
        var any = new BsonArray(ids.DefaultIfEmpty(BsonMinKey.Value).Select(id => new BsonDocument("$id", id)));
        return test.Name switch
        {
            "$eq" or "$in" => new("$or", any),
            "$ne" or "$nin" => new("$nor", any),
            _ => throw new MappingException("Within a list of DBRefs, an id can be compared only for equality."),
        };
    }

    // { $gt: ["$When", offset] } becomes { $gt: ["$When.DateTime", instant] }.
    private static BsonValue WidenExpression(BsonValue expression) => expression switch
    {
        BsonDocument { ElementCount: 1 } one when one.GetElement(0) is
        { Name: "$eq" or "$ne" or "$gt" or "$gte" or "$lt" or "$lte" or "$in", Value: BsonArray operands } comparison
            && operands.Any(IsPath)
            && operands.Select(CoreFieldOfOperand).FirstOrDefault(it => it is not null) is { } core =>
            new BsonDocument(comparison.Name, new BsonArray(operands.Select(each => CoreOperand(each, core)))),
        BsonDocument document when !document.Contains("$literal") =>
            new BsonDocument(document.Select(each => new BsonElement(each.Name, WidenExpression(each.Value)))),
        BsonArray array => new BsonArray(array.Select(WidenExpression)),
        _ => expression,
    };

    private static string? CoreFieldOfOperand(BsonValue operand) =>
        Unquoted(operand) is BsonArray and [var first, ..] ? CoreFieldOf(first) : CoreFieldOf(Unquoted(operand));

    private static bool IsPath(BsonValue operand) => operand is BsonString { Value: ['$', ..] };

    private static BsonValue CoreOperand(BsonValue operand, string core) =>
        IsPath(operand) ? $"{operand.AsString}.{core}" : new BsonDocument("$literal", ToCores(Unquoted(operand)));

    private static BsonValue Unquoted(BsonValue operand) =>
        operand is BsonDocument quoted ? quoted.GetValue("$literal", operand) : operand;

    /// <summary>The one field that a value is compared by, where it is a DateTimeOffset or a DBRef.</summary>
    private static string? CoreFieldOf(BsonValue value) => (value as BsonDocument)?.Names.Take(4).ToArray() switch
    {
        [InstantField, "Ticks", "Offset"] when value[0].IsBsonDateTime => InstantField,
        ["$ref", "$id", ..] => "$id",
        _ => null,
    };

    private static string? CoreFieldIn(BsonValue test) => !IsOperators(test) ? CoreFieldOf(test) : test.AsBsonDocument
        .SelectMany(each => each switch
        {
            { Name: "$in" or "$nin" or "$all", Value: BsonArray values } => values.Select(CoreFieldOf),
            { Name: "$elemMatch" } => [],
            _ => [CoreFieldIn(each.Value)],
        })
        .FirstOrDefault(core => core is not null);

    private static BsonValue ToCores(BsonValue value) => value switch
    {
        _ when CoreFieldOf(value) is { } core => value[core],
        BsonDocument operators => new BsonDocument(operators.Select(it => new BsonElement(it.Name, ToCores(it.Value)))),
        BsonArray values => new BsonArray(values.Select(ToCores)),
        _ => value,
    };
}
