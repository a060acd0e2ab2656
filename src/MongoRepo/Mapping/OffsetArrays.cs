using MongoDB.Bson;

namespace MongoRepo.Mapping;

/// <summary>
/// A <see cref="DateTimeOffset"/> as the 2.x driver stored it: the ticks of its local time, and its offset in minutes.
/// No field holds its instant, so the server computes that. The other forms that the member reads are covered too.
/// </summary>
internal static class OffsetArrays
{
    /// <summary>The expression for a field's instant, in ticks. A value that is no time is left as it is.</summary>
    public static BsonDocument Instant(string field)
    {
        var value = $"${field}";
        var items = Apply("$cond", Apply("$isArray", value), value, new BsonArray());
        var eachItem = new BsonDocument { { "input", items }, { "in", Apply("$isNumber", "$$this") } };
        var isTwoNumbers = Apply("$eq", new BsonDocument("$map", eachItem), new BsonArray { true, true });
        var sinceEpoch = Apply("$multiply", Apply("$toLong", value), TimeSpan.TicksPerMillisecond);
        BsonArray branches =
        [
            Branch(isTwoNumbers, Utc(Apply("$first", value), Apply("$last", value))),
            Branch(Apply("$isNumber", $"{value}.Ticks"), Utc($"{value}.Ticks", $"{value}.Offset")),
            Branch(Apply("$eq", Apply("$type", value), "date"), Apply("$add", sinceEpoch, DateTime.UnixEpoch.Ticks)),
        ];
        return new BsonDocument("$switch", new BsonDocument { { "branches", branches }, { "default", value } });
    }

    /// <summary>What <see cref="Instant(string)"/> gives for a stored value.</summary>
    public static BsonValue InstantOf(BsonValue stored) => stored switch
    {
        BsonArray and [{ IsNumeric: true } ticks, { IsNumeric: true } minutes] => Ticks(ticks, minutes),
        BsonDocument parts when parts.Contains("Ticks") => Ticks(parts["Ticks"], parts["Offset"]),
        BsonDateTime date => date.ToUniversalTime().Ticks,
        _ => stored,
    };

    /// <summary>Whether the test of a field compares it with a time by its order.</summary>
    public static bool HasRange(BsonValue test) => test is BsonDocument operators
        && operators.Any(each => IsRange(each) || (each.Name == "$not" && HasRange(each.Value)));

    /// <summary>The filter for a test that has a range.</summary>
    public static BsonDocument Compare(string field, BsonValue test) => test.AsBsonDocument.Select(each => each switch
    {
        _ when IsRange(each) => Range(field, each.Name, InstantOf(each.Value)),
        { Name: "$not" } when HasRange(each.Value) =>
            new BsonDocument("$nor", new BsonArray { Compare(field, each.Value) }),
        _ => Filters.Compare(field, each.Name, each.Value),
    }).Aggregate(Filters.And);

    private static bool IsRange(BsonElement test) =>
        test is { Name: "$gt" or "$gte" or "$lt" or "$lte", Value.IsNumeric: false } && InstantOf(test.Value).IsNumeric;

    // In an expression, null is less than any number.
    private static BsonDocument Range(string field, string comparison, BsonValue ticks) => new(
        "$expr",
        new BsonDocument("$let", new BsonDocument
        {
            { "vars", new BsonDocument("instant", Instant(field)) },
            { "in", Apply("$and", Apply("$isNumber", "$$instant"), Apply(comparison, "$$instant", ticks)) },
        }));

    private static long Ticks(BsonValue local, BsonValue minutes) =>
        local.ToInt64() - (minutes.ToInt64() * TimeSpan.TicksPerMinute);

    private static BsonDocument Utc(BsonValue local, BsonValue minutes) =>
        Apply("$subtract", local, Apply("$multiply", minutes, TimeSpan.TicksPerMinute));

    private static BsonDocument Branch(BsonValue test, BsonValue result) =>
        new() { { "case", test }, { "then", result } };

    private static BsonDocument Apply(string name, params BsonValue[] operands) => new(name, new BsonArray(operands));
}
