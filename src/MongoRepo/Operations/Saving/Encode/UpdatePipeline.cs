using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Changes;
using MongoRepo.Mapping.Encoded;

namespace MongoRepo.Operations.Saving.Encode;

/// <summary>
/// Writes changes as a pipeline, where operators cannot: for a dictionary key that is empty, has a dot or starts with
/// a dollar, and for an object that was missing and has initial values. Every name and value in it is a literal.
/// </summary>
internal static class UpdatePipeline
{
    // Each level takes several levels of the command, whose depth is limited too. Below this, a value is set whole.
    private const int DeepestMerged = 6;

    // No document has this field, so it matches null. An upsert copies that null into the document that it makes.
    private const string NoMatchMarker = "mongorepo_no_match";

    /// <param name="filter">The document.</param>
    /// <param name="changes">The changes, whose names at the top are all addressable.</param>
    /// <param name="failsByName">Whether matching nothing has to be an error; see <see cref="WriteRequests"/>.</param>
    public static WriteModel<EncodedDocument> Request(BsonDocument filter, List<FieldChange> changes, bool failsByName)
    {
        var set = new BsonDocument(changes.Select(change =>
            new BsonElement(change.Name, NewValue(change, $"${change.Name}", depth: 1))));
        if (failsByName)
        {
            filter = Filters.And(filter, new BsonDocument(NoMatchMarker, BsonNull.Value));
            set["_id"] = Operator("$cond", HasType($"${NoMatchMarker}", "null"), new BsonArray(), "$_id");
        }

        var update = Commands.UpdateOf<EncodedDocument>(new BsonArray { new BsonDocument("$set", set) });
        return new UpdateOneModel<EncodedDocument>(filter, update) { IsUpsert = failsByName };
    }

    private static BsonValue NewValue(FieldChange change, BsonValue stored, int depth)
    {
        if (change.Value is not { } value)
        {
            return "$$REMOVE";
        }

        if (change.Inner is not { } inner || depth > DeepestMerged)
        {
            return Literal(value.Decode());
        }

        var (name, variable) = ($"level{depth}", $"$$level{depth}");
        var merged = Merged(inner.Fields, variable, depth);
        if (inner.IfMadeSince is { } own)
        {
            var made = Merged(inner.Fields, Literal(new BsonDocument()), depth);
            merged = Operator("$cond", HasType(variable, "object"), Merged(own, variable, depth), made);
        }
        else if (!inner.IsStored)
        {
            stored = Operator("$ifNull", stored, Literal(new BsonDocument()));
        }
        else if (depth > 1)
        {
            // No filter can ask for an object under such a key. Where somebody has removed it, it comes back whole.
            merged = Operator("$cond", IsSameKind(variable, inner), merged, Literal(value.Decode()));
        }

        var binding = new BsonDocument { { "vars", new BsonDocument(name, stored) }, { "in", merged } };
        return new BsonDocument("$let", binding);
    }

    // $mergeObjects leaves each field that it replaces in its place.
    private static BsonDocument Merged(IReadOnlyList<FieldChange> changes, BsonValue stored, int depth)
    {
        var removed = new BsonArray(changes.Where(change => change.Value is null).Select(change => change.Name));
        var others = new BsonDocument
        {
            { "input", new BsonDocument("$objectToArray", stored) },
            { "cond", Operator("$not", Operator("$in", "$$this.k", Literal(removed))) },
        };
        var pairs = changes.Where(change => change.Value is not null).Select(change => new BsonDocument
        {
            { "k", Literal(change.Name) },
            { "v", NewValue(change, FieldOf(stored, change.Name), depth + 1) },
        });
        return Operator(
            "$mergeObjects",
            removed.Count == 0 ? stored : new BsonDocument("$arrayToObject", new BsonDocument("$filter", others)),
            Operator("$arrayToObject", new BsonArray(pairs)));
    }

    private static BsonDocument IsSameKind(string stored, InnerChanges inner)
    {
        if (inner.TypeName is not { } type)
        {
            return HasType(stored, "object");
        }

        var name = Operator("$ifNull", FieldOf(stored, type.Name), BsonNull.Value);
        return Operator("$cond", HasType(stored, "object"), Operator("$eq", name, Literal(type.Value)), false);
    }

    private static BsonDocument FieldOf(BsonValue document, string name) =>
        new("$getField", new BsonDocument { { "field", Literal(name) }, { "input", document } });

    private static BsonDocument HasType(string value, string type) =>
        Operator("$eq", new BsonDocument("$type", value), type);

    private static BsonDocument Literal(BsonValue value) => new("$literal", value);

    private static BsonDocument Operator(string name, params BsonValue[] operands) =>
        new(name, new BsonArray(operands));
}
