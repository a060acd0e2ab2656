using System.Text.RegularExpressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying.Json;

namespace MongoRepo.Querying.Declared;

/// <summary>Binds the query language.</summary>
internal static class FilterBinder
{
    public static BsonDocument Filter(this Binding binding, JsonNode node, Scope scope)
    {
        var filter = new BsonDocument();
        foreach (var member in node.AsObject("a filter").Members)
        {
            filter = Filters.And(filter, binding.Clause(member, scope));
        }

        return filter;
    }

    /// <summary>What an item of an array is to match, as <c>$elemMatch</c> and <c>$pull</c> take it.</summary>
    public static BsonValue ItemTest(this Binding binding, JsonNode node, IBsonSerializer? array) =>
        node is ObjectNode { IsOperators: false } or ObjectNode { Members: [{ Name: "$and" or "$or" or "$nor" }, ..] }
            ? binding.Filter(node, Scope.Of(array?.Items()))
            : binding.Test(node, array);

    public static ObjectNode AsObject(this JsonNode node, string what) => node as ObjectNode
        ?? throw new TemplateException(
            node.At, $"Here {what} is expected, written out in braces. An argument is only a value.");

    private static BsonDocument Clause(this Binding binding, JsonMember member, Scope scope)
    {
        var (key, value) = member;
        switch (member.Name)
        {
            case "$and" or "$or" or "$nor":
                var clauses = value as ArrayNode
                    ?? throw new TemplateException(value.At, $"{member.Name} takes a list in brackets.");
                return new(member.Name, new BsonArray(clauses.Items.Select(each => binding.Filter(each, scope))));
            case "$expr":
                return new(member.Name, binding.Expression(value, scope));
            case "$text":
                return new(member.Name, binding.Search(value.AsObject("a search")));
            case "$where" or "$jsonSchema":
                return new(member.Name, binding.Value(value, null));
            case "$comment" or "$id" or "$ref" or "$db" or "$sampleRate" or "$alwaysTrue" or "$alwaysFalse":
                return new(member.Name, binding.Operand(value, null));
            case ['$', ..]:
                throw new TemplateException(key.At, $"{member.Name} cannot start a filter. Name a property first.");
            default:
                var path = binding.Path(key, scope);
                return new(path.Field, binding.Test(value, path.Serializer));
        }
    }

    private static BsonValue Test(this Binding binding, JsonNode node, IBsonSerializer? member)
    {
        if (node is ObjectNode { IsOperators: true } operators)
        {
            return new BsonDocument(operators.Members.Select(each => binding.Operator(each, member)));
        }

        var value = binding.Value(node, member);
        var isPattern =
            node.Placeholders().All(it => binding.Parameters[it.Index] == typeof(Regex)) || node is RegexNode;
        return !isPattern && (value.IsBsonDocument || value.IsBsonRegularExpression)
            ? new BsonDocument("$eq", value)
            : value;
    }

    private static BsonElement Operator(this Binding binding, JsonMember test, IBsonSerializer? member) => new(
        test.Name is ['$', ..]
            ? test.Name
            : throw new TemplateException(test.Key.At, "Operators and fields cannot be mixed."),
        test.Name switch
        {
            "$eq" or "$ne" or "$gt" or "$gte" or "$lt" or "$lte" => binding.Value(test.Value, member),
            "$all" when test.Value is ArrayNode { Items: [ObjectNode { IsOperators: true }, ..] } tests =>
                new BsonArray(tests.Items.Select(each => binding.Test(each, member))),
            "$in" or "$nin" or "$all" => (binding with { Use = ValueUse.Listed }).Operand(test.Value, member),
            "$geoWithin" => binding.Converting<Distance>(it => GeoSearch.Radians(it)).Operand(test.Value, null),
            "$regex" => binding.Pattern(test.Value),
            "$elemMatch" => binding.ItemTest(test.Value.AsObject("a condition"), member),
            "$not" when test.Value is ObjectNode => binding.Test(test.Value, member),
            "$not" when test.Value is not (RegexNode or LiteralNode) =>
                throw new TemplateException(test.Value.At, "$not takes operators or a pattern. For a value, use $ne."),
            _ => binding.Operand(test.Value, null),
        });

    // A user's quotes and dashes are not to turn their words into phrases or exclusions.
    private static BsonDocument Search(this Binding binding, ObjectNode search) => binding.Fields(
        search,
        Scope.Unknown,
        (value, path) => (path.Field == "$search" ? binding.Converting<string>(TextCriteria.Plain) : binding)
            .Operand(value, null));

    private static Binding Converting<T>(this Binding binding, Func<T, object> convert) =>
        binding with { Arguments = binding.Arguments?.Select(it => it is T given ? convert(given) : it).ToArray() };
}
