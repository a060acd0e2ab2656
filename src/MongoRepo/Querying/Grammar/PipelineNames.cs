namespace MongoRepo.Querying.Grammar;

/// <summary>
/// Only its stages say what an <c>[Aggregation]</c> does. This finds what its name promises and no stage can keep.
/// </summary>
internal static class PipelineNames
{
    private static readonly string[] Limiting =
        ["$limit", "$sample", "$slice", "$top", "$bottom", "$first", "$last", "$maxN", "$minN", "$vectorSearch"];

    private static readonly string[] Ranking = ["$rank", "$denseRank", "$documentNumber"];
    private static readonly string[] Ordering = ["$sort", "$bucket", "$geoNear", "$search", "$vectorSearch", "sortBy"];
    private static readonly string[] Filtering = ["$match", "$redact", "$geoNear", "$search", "$filter", "$cond"];

    public static IEnumerable<Fault> Doubts(QueryMethod method, IQueryProperty entity, IEnumerable<string> stages)
    {
        var name = new NameText(method.Name);
        var signature = new Signature(method);
        var pipeline = string.Concat(stages);
        var words = new DeclaredSubjectParser(name, entity, signature, new("{}", null, false, false), Verb.Find);
        var whole = Words.Between(0, name.End);

        var isCut = signature.Has(Special.Limit) || Uses(Limiting) || Uses(Ranking);
        var limits = SubjectParser.Limits.SelectMany(limit => words.Find(limit, whole))
            .Select(word => (Word: word, End: name.AfterDigits(word.End)))
            .Where(limit => limit.End > limit.Word.End && !DeclaredSubjectParser.IsUnit(name, limit.End));
        foreach (var (word, end) in isCut ? [] : limits)
        {
            yield return NoEffect(Words.Between(word.Start, end), "$limit");
        }

        // In TotalPerOrderByCity, Order is a noun; a direction, or a By before it, shows the keyword.
        var by = SubjectParser.Ends(name).DefaultIfEmpty(name.End).First();
        var orders = words.Find("OrderBy", whole).Where(order => order.Start > by || HasDirection(order));
        foreach (var order in Uses(Ordering) ? [] : orders)
        {
            yield return NoEffect(order, "$sort");
        }

        // A condition with an argument is in some stage, since every argument has to be used.
        var readings = by < name.End ? new CriteriaParser(name, entity).Parse(by + "By".Length) : [];
        var conditions = readings.Take(1).SelectMany(reading => reading.Conditions)
            .Where(condition => condition.Keyword.ArgumentCount() == 0);
        foreach (var condition in Uses(Filtering) ? [] : conditions)
        {
            yield return NoEffect(condition.Words, "$match");
        }

        bool Uses(string[] operators) => operators.Any(pipeline.Contains);

        bool HasDirection(Words order)
        {
            var keys = Words.Between(order.End, name.End);
            return words.Find("Asc", keys).Any() || words.Find("Desc", keys).Any();
        }

        Fault NoEffect(Words promise, string stage) => new(
            FaultKind.Doubt,
            $"With [Aggregation], {name[promise]} in the name has no effect. Add a {stage} stage, or rename the " +
            "method.")
        {
            Words = promise,
        };
    }
}
