using MongoDB.Bson;

namespace MongoRepo.Operations.Reading;

/// <summary>
/// Gives a pipeline an order with no ties, so that its pages neither repeat nor lose a row. The id breaks ties where
/// each row still has its own, and the whole row does elsewhere.
/// </summary>
internal static class PipelineOrder
{
    private const string Row = "_wholeRow";
    private const string Hash = "_rowHash";

    // A sort at the end would undo the pipeline's own order, so the tie-break goes where that order is made.
    public static List<BsonDocument> WithoutTies(IReadOnlyList<BsonDocument> stages, BsonDocument? sort)
    {
        var all = stages.ToList();
        if (sort is not null)
        {
            return Sorted(all, all.Count, sort);
        }

        var last = all.FindLastIndex(stage => NameOf(stage)
            is "$sort" or "$sortByCount" or "$geoNear" or "$search" or "$vectorSearch" or "$group");
        switch (last < 0 ? null : NameOf(all[last]))
        {
            case "$sort":
                var keys = all[last][0].AsBsonDocument;
                all.RemoveAt(last);
                return Sorted(all, last, keys);
            case "$sortByCount":
                return Sorted(all, last + 1, new BsonDocument("count", -1));
            case "$geoNear":
                return Sorted(all, last + 1, new BsonDocument(all[last][0]["distanceField"].AsString, 1));
            case "$search" or "$vectorSearch":
                return all;
            case "$group":
                // The items of a set come in any order, and so would the rows that are unwound from it.
                var makesSet = all[last][0].AsBsonDocument.Values
                    .Any(field => field is BsonDocument accumulator && accumulator.Contains("$addToSet"));
                return Sorted(all, makesSet ? all.Count : last + 1, keys: null);
            default:
                // Rows that are sorted before they are unwound keep the order of their array.
                var unwind = all.FindIndex(stage => NameOf(stage) == "$unwind");
                var sortsFirst = unwind >= 0 && HaveOwnIds(all.Take(unwind))
                    && !all.Exists(stage => NameOf(stage) == "$unionWith");
                return Sorted(all, sortsFirst ? unwind : all.Count, keys: null);
        }
    }

    /// <summary>Breaks the ties of whole rows that a collation takes for equal, as where only case differs.</summary>
    public static List<BsonDocument> WithoutCollatedTies(List<BsonDocument> stages)
    {
        var at = stages.FindIndex(stage => NameOf(stage) == "$sort" && stage[0].AsBsonDocument.Contains(Row));
        if (at >= 0)
        {
            stages[at - 1][0].AsBsonDocument.Add(Hash, new BsonDocument("$toHashedIndexKey", "$$ROOT"));
            stages[at][0].AsBsonDocument.Add(Hash, 1);
            stages[at + 1] = new BsonDocument("$unset", new BsonArray { Row, Hash });
        }

        return stages;
    }

    private static string NameOf(BsonDocument stage) => stage.GetElement(0).Name;

    private static List<BsonDocument> Sorted(List<BsonDocument> stages, int at, BsonDocument? keys)
    {
        var order = SortKeys.WithId(keys);
        BsonDocument[] sorting = HaveOwnIds(stages.Take(at))
            ? [new("$sort", order)]
            :
            [
                new("$set", new BsonDocument(Row, "$$ROOT")),
                new("$sort", new BsonDocument(order.Elements).Add(Row, 1)),
                new("$unset", Row),
            ];
        stages.InsertRange(at, sorting);
        return stages;
    }

    private static bool HaveOwnIds(IEnumerable<BsonDocument> stages) =>
        stages.Aggregate(true, (had, stage) => NameOf(stage) switch
        {
            "$group" or "$sortByCount" or "$bucket" or "$bucketAuto" => true,
            "$match" or "$sort" or "$skip" or "$limit" or "$sample" => had,
            "$geoNear" or "$search" or "$vectorSearch" => had,
            "$lookup" or "$graphLookup" => had && !IsId(stage[0]["as"]),
            "$set" or "$addFields" => had && !stage[0].AsBsonDocument.Names.Any(name => IsId(name)),
            "$unset" => had && !(stage[0] as BsonArray ?? [stage[0]]).Any(IsId),
            "$project" => had && stage[0].AsBsonDocument.All(field => !IsId(field.Name) || KeepsId(field)),
            _ => false,
        });

    private static bool IsId(BsonValue path) => path is BsonString text && text.Value.Split('.')[0] == "_id";

    private static bool KeepsId(BsonElement field) =>
        field is { Name: "_id", Value: { IsNumeric: true } or { IsBoolean: true } } && field.Value.ToBoolean();
}
