using MongoDB.Bson;

namespace MongoRepo.Operations.Linq.Rows;

/// <summary>Tells from a pipeline whether the entities in its result may differ from their documents.</summary>
internal static class RowChanges
{
    /// <summary>Whether the rows themselves may.</summary>
    public static bool In(IEnumerable<BsonDocument> stages) => stages.Any(stage => stage.GetElement(0).Name switch
    {
        "$match" or "$sort" or "$skip" or "$limit" or "$sample" or "$geoNear" => false,
        "$unionWith" => In(PipelineOf(stage)),
        _ => true,
    });

    /// <summary>Whether those that a lookup or a facet has put in the rows may.</summary>
    public static bool InJoined(IEnumerable<BsonDocument> stages) => stages.Any(stage => stage.GetElement(0).Name switch
    {
        "$lookup" => In(PipelineOf(stage)),
        "$graphLookup" => stage[0].AsBsonDocument.Contains("depthField"),
        "$facet" => stage[0].AsBsonDocument.Values.Any(facet => In(facet.AsBsonArray.Cast<BsonDocument>())),
        "$unwind" => stage[0].ToString()!.Contains('.', StringComparison.Ordinal),
        _ => In([stage]),
    });

    private static IEnumerable<BsonDocument> PipelineOf(BsonDocument stage) =>
        ((stage[0] as BsonDocument)?.GetValue("pipeline", null) as BsonArray ?? []).Cast<BsonDocument>();
}
