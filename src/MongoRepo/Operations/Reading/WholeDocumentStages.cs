using MongoDB.Bson;

namespace MongoRepo.Operations.Reading;

/// <summary>Tells from a pipeline's stages whether a document can reach a part of a row with all its fields.</summary>
internal static class WholeDocumentStages
{
    public static bool MayNest(IEnumerable<BsonDocument> stages)
    {
        var rowsAreWhole = true;
        foreach (var stage in stages.Select(each => each.GetElement(0)))
        {
            if (BringsWholeDocuments(stage) || (rowsAreWhole && NamesTheRow(stage.Value)))
            {
                return true;
            }

            rowsAreWhole &= !DropsFields(stage.Name);
        }

        return false;
    }

    private static bool DropsFields(string stage) =>
        stage is "$project" or "$unset" or "$group" or "$replaceRoot" or "$replaceWith" or "$redact" or "$unwind";

    private static bool BringsWholeDocuments(BsonElement stage) => stage.Name switch
    {
        "$graphLookup" => true,
        "$lookup" => KeepsWholeDocuments(stage.Value.AsBsonDocument.GetValue("pipeline", new BsonArray())),
        "$facet" => stage.Value.AsBsonDocument.Values.Any(KeepsWholeDocuments),
        _ => false,
    };

    private static bool KeepsWholeDocuments(BsonValue pipeline)
    {
        var stages = pipeline.AsBsonArray.OfType<BsonDocument>().ToList();
        return !stages.Exists(stage => stage.Names.Any(DropsFields)) || MayNest(stages);
    }

    private static bool NamesTheRow(BsonValue part) => part switch
    {
        BsonString text => text.Value is "$$ROOT" or "$$CURRENT",
        BsonArray items => items.Any(NamesTheRow),
        BsonDocument fields => !fields.Contains("pipeline") && fields.Values.Any(NamesTheRow),
        _ => false,
    };
}
