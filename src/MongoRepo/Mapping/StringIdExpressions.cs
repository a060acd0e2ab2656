using MongoDB.Bson;

namespace MongoRepo.Mapping;

/// <summary>Aggregation expressions over a string id, or a list of them, each of which may be an ObjectId.</summary>
internal static class StringIdExpressions
{
    private static readonly BsonDocument OtherForm = BsonDocument.Parse("""
        { $let: {
            vars: { text: { $convert: { input: '$$this', to: 'string', onError: '', onNull: '' } } },
            in: { $switch: {
                branches: [
                    { case: { $eq: [{ $type: '$$this' }, 'objectId'] }, then: '$$text' },
                    { case: { $regexMatch: { input: '$$text', regex: '^[0-9a-f]{24}\\z' } },
                      then: { $convert: { input: '$$this', to: 'objectId', onError: '$$this' } } }],
                default: '$$this' } } } }
        """);

    /// <summary>The ids, each as text and as an ObjectId where it can be both.</summary>
    public static BsonDocument BothForms(BsonValue ids) =>
        new("$setUnion", new BsonArray { AsList(ids), Map(ids, OtherForm) });

    /// <summary>Whether the text of any of the ids matches a pattern.</summary>
    public static BsonDocument AnyMatches(BsonValue ids, BsonRegularExpression pattern)
    {
        var text = new BsonDocument { { "input", "$$this" }, { "to", "string" }, { "onError", BsonNull.Value } };
        var test = new BsonDocument { { "input", new BsonDocument("$convert", text) }, { "regex", pattern } };
        return new("$anyElementTrue", new BsonArray { Map(ids, new BsonDocument("$regexMatch", test)) });
    }

    private static BsonDocument Map(BsonValue ids, BsonDocument each) =>
        new("$map", new BsonDocument { { "input", AsList(ids) }, { "in", each } });

    private static BsonDocument AsList(BsonValue ids) =>
        new("$cond", new BsonArray { new BsonDocument("$isArray", new BsonArray { ids }), ids, new BsonArray { ids } });
}
