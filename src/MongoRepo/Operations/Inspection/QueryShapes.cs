using MongoDB.Bson;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.Inspection;

/// <summary>Describes a command by its fields and operators, with a question mark for each value.</summary>
internal sealed class QueryShapes(EntityModel entity)
{
    private const string Value = "?";

    public string Filter(BsonDocument filter) => Filter(filter, entity.Root);

    public string Find(FindCommand find) =>
        find.Sort is null ? Filter(find.Filter) : $"{Filter(find.Filter)} sort {Sort(find.Sort)}";

    public string Pipeline(IEnumerable<BsonDocument> stages) =>
        $"[{string.Join(", ", stages.Select(stage => Stage(stage.GetElement(0))))}]";

    private static string Braces(IEnumerable<string> members) =>
        string.Join(", ", members) is { Length: > 0 } text ? $"{{ {text} }}" : "{}";

    // A dictionary's keys come from callers, so a path is shown only as far as it is mapped.
    private static string Field(string field, PropertyPath? owner)
    {
        var steps = field.Split('.');
        for (var count = 1; count < steps.Length; count++)
        {
            var start = string.Join('.', steps[..count]);
            if (owner?.AtField(start)?.ValueSerializer is IKeyedSerializer)
            {
                return $"{start}.{Value}";
            }
        }

        return field;
    }

    private static string Filter(BsonDocument filter, PropertyPath? owner) =>
        Braces(filter.Select(each => $"{Field(each.Name, owner)}: {Clause(each, owner)}"));

    private static string Clause(BsonElement clause, PropertyPath? owner) => clause switch
    {
        { Name: "$and" or "$or" or "$nor", Value: BsonArray clauses } =>
            $"[{string.Join(", ", clauses.OfType<BsonDocument>().Select(each => Filter(each, owner)).Distinct())}]",
        { Name: "$elemMatch", Value: BsonDocument item } => Filter(item, owner),
        { Name: "$not" } => Test(clause.Value, owner),
        { Name: ['$', ..] } => Value,
        _ => Test(clause.Value, owner?.AtField(clause.Name)),
    };

    private static string Test(BsonValue test, PropertyPath? property) =>
        EquivalentValues.IsOperators(test) ? Filter(test.AsBsonDocument, property) : Value;

    private string Sort(BsonDocument keys) =>
        Braces(keys.Select(key => $"{Field(key.Name, entity.Root)}: {(key.Value.IsInt32 ? key.Value : Value)}"));

    private string Stage(BsonElement stage) => stage switch
    {
        { Name: "$match", Value: BsonDocument filter } => $"$match {Filter(filter)}",
        { Name: "$sort", Value: BsonDocument keys } => $"$sort {Sort(keys)}",
        _ => stage.Name,
    };
}
