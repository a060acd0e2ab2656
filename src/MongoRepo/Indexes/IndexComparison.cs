using MongoDB.Bson;

namespace MongoRepo.Indexes;

/// <summary>Pairs declared indexes with those that exist.</summary>
internal static class IndexComparison
{
    private static readonly string[] ExactOptions = ["partialFilterExpression", "expireAfterSeconds"];

    public static List<IndexInfo> Compare(List<BsonDocument> declared, List<BsonDocument> existing)
    {
        var left = existing.FindAll(index => index["name"] != "_id_");
        // An index that names no collation has the collection's own, as the id's index does.
        var inherited = Option(existing.Find(index => index["name"] == "_id_") ?? [], "collation");
        var equals = declared.ConvertAll(index =>
            Take(left, other => IsSame(index, other) && HasCollation(index, other, inherited)));
        var all = declared.Zip(equals, (index, equal) =>
        {
            var name = IndexDeclarations.NameOf(index);
            var other =
                equal ?? Take(left, it => it["name"] == name || (!index.Contains("name") && HasKeys(index, it)));
            var state = equal is not null
                ? IndexState.Present
                : other is null ? IndexState.Missing : IndexState.Conflicting;
            return new IndexInfo(other?["name"].AsString ?? name, state, index, other);
        }).ToList();
        return [.. all,
            .. left.Select(index => new IndexInfo(index["name"].AsString, IndexState.Undeclared, null, index))];
    }

    private static BsonDocument? Take(List<BsonDocument> indexes, Predicate<BsonDocument> matches)
    {
        var found = indexes.Find(matches);
        indexes.RemoveAll(index => ReferenceEquals(index, found));
        return found;
    }

    private static bool IsText(BsonDocument index) => index["key"].AsBsonDocument.ContainsValue("text");

    // A collection has at most one text index, whose keys the server lists as weights.
    private static bool HasKeys(BsonDocument declared, BsonDocument existing) =>
        IsText(declared) ? IsText(existing) : declared["key"].CompareTo(existing["key"]) == 0;

    private static bool IsSame(BsonDocument declared, BsonDocument existing) =>
        HasKeys(declared, existing)
        && declared.GetValue("name", existing["name"]) == existing["name"]
        && Flag(declared, "unique") == Flag(existing, "unique")
        && Flag(declared, "sparse") == Flag(existing, "sparse")
        && ExactOptions.All(name => Option(declared, name).CompareTo(Option(existing, name)) == 0)
        && (!IsText(declared) || HasWeights(declared, existing));

    // The server fills in the locale's defaults.
    private static bool HasCollation(BsonDocument declared, BsonDocument existing, BsonValue inherited) =>
        Option(declared, "collation") is not BsonDocument wanted
            ? Option(existing, "collation") == inherited
            : Option(existing, "collation") is BsonDocument actual
                && new BsonDocument("strength", 3).Merge(wanted, overwriteExistingElements: true)
                    .All(setting => actual.GetValue(setting.Name, BsonNull.Value).CompareTo(setting.Value) == 0);

    private static bool HasWeights(BsonDocument declared, BsonDocument existing)
    {
        var weights = declared.GetValue("weights", new BsonDocument()).AsBsonDocument;
        var wanted = declared["key"].AsBsonDocument.Where(key => key.Value == "text")
            .Select(key => (key.Name, weights.GetValue(key.Name, 1).ToInt32()));
        var actual = existing["weights"].AsBsonDocument.Select(weight => (weight.Name, weight.Value.ToInt32()));
        return wanted.ToHashSet().SetEquals(actual)
            && declared.GetValue("default_language", "english") == existing["default_language"];
    }

    private static bool Flag(BsonDocument index, string name) => index.GetValue(name, false).ToBoolean();

    private static BsonValue Option(BsonDocument index, string name) => index.GetValue(name, BsonNull.Value);
}
