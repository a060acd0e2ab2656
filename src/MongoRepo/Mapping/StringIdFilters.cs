using System.Text.RegularExpressions;
using MongoDB.Bson;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping;

/// <summary>Makes a test of a string id hold for its text, whether it is stored as text or as an ObjectId.</summary>
internal static partial class StringIdFilters
{
    /// <param name="field">The stored path.</param>
    /// <param name="test">A value, a pattern or operators.</param>
    /// <param name="allowsExpressions">Whether <c>$expr</c> can stand here. It cannot in the test of an item.</param>
    public static BsonDocument Widen(string field, BsonValue test, bool allowsExpressions)
    {
        if (PatternOf(test) is { } pattern && (test is not BsonDocument only || only.Names.All(IsOfPattern)))
        {
            return Matching(field, test, pattern, allowsExpressions);
        }

        if (!EquivalentValues.IsOperators(test))
        {
            return StringIdSerializer.FormsOf(test) is { Length: > 1 } forms
                ? Filters.In(field, forms)
                : new(field, test);
        }

        return test.AsBsonDocument.Select(each => each switch
        {
            { Name: "$eq", Value: BsonObjectId or BsonString } => Either("$in", [each.Value]),
            { Name: "$ne", Value: BsonObjectId or BsonString } => Either("$nin", [each.Value]),
            { Name: "$in" or "$nin", Value: BsonArray ids } => Either(each.Name, ids),
            { Name: "$gt" or "$gte" or "$lt" or "$lte", Value: BsonObjectId or BsonString } =>
                StringIdRanges.Compare(field, each.Name, each.Value),
            { Name: "$not" } when field.Length > 0 =>
                new("$nor", new BsonArray { Widen(field, each.Value, allowsExpressions) }),
            _ when IsOfPattern(each.Name) =>
                Widen(
                    field, new BsonDocument(test.AsBsonDocument.Where(it => IsOfPattern(it.Name))), allowsExpressions),
            _ => Filters.Compare(field, each.Name, each.Value),
        }).Distinct().Aggregate(Filters.And);

        BsonDocument Either(string comparison, IEnumerable<BsonValue> ids) =>
            Filters.Compare(field, comparison, new BsonArray(ids.SelectMany(StringIdSerializer.FormsOf)));
    }

    public static bool IsPattern(BsonValue test) =>
        PatternOf(test) is not null
            || (test is BsonDocument operators && operators.TryGetValue("$not", out var inner) && IsPattern(inner));

    private static bool IsOfPattern(string comparison) => comparison is "$regex" or "$options";

    private static BsonRegularExpression? PatternOf(BsonValue test)
    {
        var operators = test as BsonDocument;
        var options = (operators?.GetValue("$options", null) as BsonString)?.Value;
        return (operators?.GetValue("$regex", null) ?? test) switch
        {
            BsonRegularExpression pattern => new(pattern.Pattern, options ?? pattern.Options),
            BsonString pattern when operators is not null => new(pattern.Value, options ?? ""),
            _ => null,
        };
    }

    // The server matches a pattern only with text. Its fixed start is a range of ObjectIds, or rules them all out.
    private static BsonDocument Matching(
        string field, BsonValue test, BsonRegularExpression pattern, bool allowsExpressions)
    {
        var asText = new BsonDocument(field, test);
        var isExact = pattern.Options is "" or "s" && !pattern.Pattern.Contains('|', StringComparison.Ordinal);
        var start = isExact ? FixedStart().Match(pattern.Pattern) : Match.Empty;
        var prefix = Regex.Unescape(start.Groups[1].Value);
        if (prefix.Length > 24 || !prefix.All(char.IsAsciiHexDigitLower))
        {
            return asText;
        }

        var objectIds = new BsonDocument(field, new BsonDocument
        {
            { "$gte", ObjectId.Parse(prefix.PadRight(24, '0')) },
            { "$lte", ObjectId.Parse(prefix.PadRight(24, 'f')) },
        });
        if (start.Success && start.Length == pattern.Pattern.Length)
        {
            return Filters.Or([asText, objectIds]);
        }

        return allowsExpressions
            ? Filters.Or([asText, objectIds.Add("$expr", StringIdExpressions.AnyMatches($"${field}", pattern))])
            : asText;
    }

    // Literal characters, none of which a quantifier makes optional.
    [GeneratedRegex(@"^\^((?:(?:[\w\-/:@]|\\[^\w\s])(?![?*{]))*)")]
    private static partial Regex FixedStart();
}
