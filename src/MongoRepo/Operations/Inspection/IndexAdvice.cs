using MongoDB.Bson;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.Inspection;

/// <summary>Words the attribute that would give a query an index.</summary>
internal static class IndexAdvice
{
    public static string For(FindCommand find, EntityModel entity)
    {
        var marks = Alternatives(find.Filter).Select(tests => Mark(tests, find.Sort, entity)).Distinct().ToList();
        if (marks.Contains(null))
        {
            return "No declared index can serve its conditions. Add a condition on an indexed property.";
        }

        var collation = find.Options.Collation is null ? "" : ", with the query's Collation";
        return $"Put {string.Join(", and ", marks)}{collation}.";
    }

    // Each branch of an $or needs an index of its own.
    private static IEnumerable<List<BsonElement>> Alternatives(BsonDocument filter)
    {
        var tests = Flatten(filter).ToList();
        return tests is [{ Name: "$or", Value: BsonArray branches }]
            ? branches.SelectMany(branch => Alternatives(branch.AsBsonDocument))
            : [tests];
    }

    private static IEnumerable<BsonElement> Flatten(BsonDocument filter) => filter.SelectMany(test => test switch
    {
        { Name: "$and", Value: BsonArray clauses } => clauses.SelectMany(each => Flatten(each.AsBsonDocument)),
        _ => [test],
    });

    // MongoDB's rule for the order of keys: equality, then the sort, then ranges.
    private static string? Mark(List<BsonElement> tests, BsonDocument? sort, EntityModel entity)
    {
        var mapped = tests.FindAll(test => Property(test.Name, entity) is not null);
        if (mapped.Find(test => Uses(test, "$geoWithin", "$geoIntersects")) is { Name: not null } geo)
        {
            return $"[GeoIndexed] on {Property(geo.Name, entity)!.Member}";
        }

        var ranges = mapped.ToLookup(IsRange, test => new BsonElement(test.Name, 1));
        var keys = ranges[false].Concat(sort?.Elements ?? []).Concat(ranges[true])
            .Select(key => (Property: Property(key.Name, entity), Direction: key.Value))
            .Where(key => key.Property is not null)
            .DistinctBy(key => key.Property)
            .ToList();
        var listed = string.Join(", ", keys.Select(key => $"{key.Property}: {key.Direction}"));
        return keys switch
        {
            [] => null,
            [var only] => $"[Indexed] on {only.Property!.Member}",
            _ => $"[CompoundIndex(\"{{ {listed} }}\")] on {entity.Type.Display()}",
        };
    }

    // A DBRef is compared by its id and a DateTimeOffset by its instant, but the attribute goes on the member.
    private static PropertyPath? Property(string field, EntityModel entity)
    {
        string[] parts = [".$id", $".{EquivalentValues.InstantField}"];
        var part = Array.Find(parts, each => field.EndsWith(each, StringComparison.Ordinal));
        return entity.Root.AtField(field[..^(part?.Length ?? 0)]);
    }

    private static bool IsRange(BsonElement test) =>
        test.Value.IsBsonRegularExpression || (EquivalentValues.IsOperators(test.Value) && !Uses(test, "$eq", "$in"));

    private static bool Uses(BsonElement test, params string[] operators) =>
        test.Value is BsonDocument document && operators.Any(document.Contains);
}
