using MongoDB.Bson;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Linq.Stages;

/// <summary>Takes the <see cref="Markers"/> out of rendered BSON. What has none is given back as it is.</summary>
internal static class MarkerCleanup
{
    /// <summary>The name of a stage that holds a list of stages.</summary>
    public static readonly string SeveralStages = $"${Markers.Prefix}stages";

    public static IEnumerable<BsonDocument> Expand(BsonDocument stage) =>
        stage.TryGetValue(SeveralStages, out var stages) ? stages.AsBsonArray.Cast<BsonDocument>() : [stage];

    /// <summary>Leaves only the tests of an id's text, which no later widening is to take for the id's own.</summary>
    public static T Clean<T>(T rendered)
        where T : BsonValue => HasMarker(rendered) ? (T)CleanValue(rendered) : rendered;

    public static BsonValue ResolveTextTests(BsonValue part) => ResolveTextTests(part, allowsExpressions: true);

    private static bool HasMarker(string text) => text.Contains(Markers.Prefix, StringComparison.Ordinal);

    private static bool HasMarker(BsonValue part) => part switch
    {
        BsonString text => HasMarker(text.Value),
        BsonArray items => items.Any(HasMarker),
        BsonDocument fields => fields.Any(field => HasMarker(field.Name) || HasMarker(field.Value)),
        _ => false,
    };

    private static BsonValue CleanValue(BsonValue part) => part switch
    {
        _ when !HasMarker(part) => part,
        BsonString { Value: ['$', ..] path } => CleanPath(path),
        BsonString text => WithoutSteps(text.Value),
        BsonArray items => new BsonArray(items.Select(CleanValue)),
        BsonDocument fields when Created(fields, Markers.Never) is { } created => CleanValue(created),
        BsonDocument { ElementCount: 1 } stage when stage.GetValue("$project", null) is BsonDocument projection
            && Created(projection.GetValue("_v", null), Markers.Row) is BsonDocument row =>
            new BsonDocument("$project", Projection(CleanValue(row).AsBsonDocument)),
        BsonDocument fields => WithoutLet(CleanFields(fields)),
        _ => part,
    };

    // Two tests of one field differ only by a marker, and then have the same name.
    private static BsonDocument CleanFields(BsonDocument fields) => fields
        .Select(field => CleanField(field.Name, CleanValue(field.Value)))
        .Aggregate(new BsonDocument(), Filters.And);

    private static BsonDocument CleanField(string name, BsonValue value)
    {
        var field = HasMarker(name) ? WithoutSteps(name) : name;
        return field.Length > 0 || name.Length == 0 ? new(field, value) : AsOperators(value);
    }

    private static BsonDocument AsOperators(BsonValue test) => EquivalentValues.IsOperators(test)
        ? test.AsBsonDocument
        : new(test.IsBsonRegularExpression ? "$regex" : "$eq", test);

    private static string WithoutSteps(string path) =>
        string.Join('.', path.Split('.').Where(step => step != Markers.Same && step != Markers.OrNull));

    private static BsonValue CleanPath(string marked)
    {
        var rest = WithoutSteps(marked[1..]).Replace($".{Markers.Text}", "", StringComparison.Ordinal);
        var path = rest.Length == 0 ? "$$ROOT" : $"${rest}";
        BsonValue value = marked.Contains(Markers.Text, StringComparison.Ordinal)
            ? new BsonDocument("$toString", path)
            : path;
        return marked.EndsWith(Markers.OrNull, StringComparison.Ordinal)
            ? new BsonDocument("$ifNull", new BsonArray { value, BsonNull.Value })
            : value;
    }

    // The driver reads a field of a computed value through a variable.
    private static BsonValue WithoutLet(BsonDocument expression) =>
        expression.GetValue("$let", null) is BsonDocument let && let.GetValue("in", null) == "$$this"
        && let["vars"].AsBsonDocument.TryGetValue("this", out var value)
            ? value
            : expression;

    private static BsonValue? Created(BsonValue? expression, string marker) =>
        (expression as BsonDocument)?.GetValue("$cond", null) is BsonDocument condition
        && condition.GetValue("if", null) == marker
            ? Created(condition["else"], marker) ?? condition["else"]
            : null;

    private static BsonDocument Projection(BsonDocument row)
    {
        var fields = Quoted(row).AsBsonDocument;
        return fields.Contains("_id") ? fields : fields.Add("_id", 0);
    }

    // In $project, a number or a truth value says whether a field is kept.
    private static BsonValue Quoted(BsonValue value) => value switch
    {
        { IsNumeric: true } or { IsBoolean: true } or BsonDocument { ElementCount: 0 } =>
            new BsonDocument("$literal", value),
        BsonDocument fields when !EquivalentValues.IsOperators(fields) =>
            new BsonDocument(fields.Select(field => new BsonElement(field.Name, Quoted(field.Value)))),
        _ => value,
    };

    private static BsonValue ResolveTextTests(BsonValue part, bool allowsExpressions) => part switch
    {
        _ when !HasMarker(part) => part,
        BsonArray items => new BsonArray(items.Select(item => ResolveTextTests(item, allowsExpressions))),
        BsonDocument fields => fields.Select(field => ResolveTextTest(field, allowsExpressions))
            .Aggregate(new BsonDocument(), Filters.And),
        _ => part,
    };

    private static BsonDocument ResolveTextTest(BsonElement field, bool allowsExpressions)
    {
        if (!field.Name.EndsWith(Markers.Text, StringComparison.Ordinal))
        {
            var allowsWithin = allowsExpressions && field.Name is not ("$elemMatch" or "$pull");
            return new(field.Name, ResolveTextTests(field.Value, allowsWithin));
        }

        var path = field.Name[..^Markers.Text.Length].TrimEnd('.');
        if (path.Length > 0 && field.Value is BsonDocument { ElementCount: 1 } list
            && list.GetElement(0) is { Name: "$in" or "$nin", Value: BsonArray ids } any
            && ids.Any(id => id.IsBsonRegularExpression))
        {
            var tests = new BsonArray(ids.Select(id => StringIdFilters.Widen(path, id, allowsExpressions)));
            return new(any.Name == "$in" ? "$or" : "$nor", tests);
        }

        var test = StringIdFilters.Widen(path, field.Value, allowsExpressions);
        return path.Length > 0 ? test : AsOperators(test[0]);
    }
}
