using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoRepo.Querying.Json;

namespace MongoRepo.Querying.Declared;

/// <summary>Binds aggregation expressions. An argument is always a <c>$literal</c>, whatever it starts with.</summary>
internal static class ExpressionBinder
{
    private static readonly string[] Roots = ["$$ROOT.", "$$CURRENT."];

    public static BsonValue Expression(
        this Binding binding,
        JsonNode node,
        Scope scope,
        IBsonSerializer? like = null) => node switch
        {
            TextNode { Plain: ['$', ..] path } => binding.FieldPath(path, node.At, scope),
            TextNode { Parts: ["$", Placeholder property] } =>
                $"${binding.Path(new TextNode(node.At, [property]), scope).Field}",
            TextNode { Plain: null } or Placeholder => new BsonDocument("$literal", binding.Value(node, like)),
            ArrayNode array => new BsonArray(array.Items.Select(item => binding.Expression(item, scope, like))),
            ObjectNode fields => new BsonDocument(fields.Members.Select(member => binding.Operator(member, scope))),
            _ => binding.Value(node, like),
        };

    /// <summary>
    /// Keys with their directions. A <see cref="DateTimeOffset"/> is ordered by its instant elsewhere.
    /// </summary>
    public static BsonDocument Order(this Binding binding, JsonNode node, Scope scope) =>
        binding.Fields(node.AsObject("an order"), scope, (direction, _) => binding.Operand(direction, null));

    private static string FieldPath(this Binding binding, string path, int at, Scope scope)
    {
        var start = Roots.FirstOrDefault(root => path.StartsWith(root, StringComparison.Ordinal)) ?? "$";
        if (start == "$" && path.Split('.', 2) is [['$', '$', ..] variable, var rest])
        {
            return scope.Variables.TryGetValue(variable[2..], out var item)
                ? $"{variable}.{binding.Path(rest, at, Scope.Of(item)).Field}"
                : path;
        }

        return path is ['$', '$', ..] && start == "$"
            ? path
            : start + binding.Path(path[start.Length..], at, scope).Field;
    }

    private static BsonElement Operator(this Binding binding, JsonMember member, Scope scope)
    {
        Binding.RefusePlaceholders(member.Key, "as a key of an expression");
        var value = member.Value;
        return new BsonElement(member.Name, member.Name switch
        {
            "$literal" => binding.Value(value, null),
            "$function" or "$accumulator" =>
                binding.Named(value, scope, isFixed: name => !name.EndsWith("rgs", StringComparison.Ordinal)),
            "$getField" when value is not ObjectNode => binding.Fixed(value, scope),
            "$getField" or "$setField" or "$unsetField" =>
                binding.Named(value, scope, isFixed: name => name == "field"),
            "$regexMatch" or "$regexFind" or "$regexFindAll" => binding.Matching(value.AsObject("a match"), scope),
            "$map" or "$filter" or "$reduce" =>
                binding.Expression(value, binding.OverItems(value.AsObject("a loop"), scope)),
            "$eq" or "$ne" or "$gt" or "$gte" or "$lt" or "$lte" or "$in"
                when value is ArrayNode { Items: var operands } =>
                binding.Expression(
                    value, scope, operands.Select(it => binding.TypeOf(it, scope)).FirstOrDefault(it => it != null)),
            "sortBy" when value is ObjectNode => binding.Order(value, scope),
            _ => binding.Expression(value, scope),
        });
    }

    private static IBsonSerializer? TypeOf(this Binding binding, JsonNode node, Scope scope) =>
        node is TextNode { Plain: ['$', not '$', ..] path } ? binding.Path(path[1..], node.At, scope).Serializer : null;

    // The loop's variable stands for the items of its input, and so has their properties.
    private static Scope OverItems(this Binding binding, ObjectNode loop, Scope scope)
    {
        var input = loop.Members.FirstOrDefault(each => each.Name == "input")?.Value;
        var variable = loop.Members.FirstOrDefault(each => each.Name == "as")?.Value;
        Binding.RefusePlaceholders(variable ?? new ArrayNode(0, []), "as the name of a variable");
        var items = input is null ? null : binding.TypeOf(input, scope);
        return scope with { Variables = scope.Variables.SetItem((variable as TextNode)?.Plain ?? "this", items) };
    }

    private static BsonDocument Matching(this Binding binding, ObjectNode match, Scope scope) => binding.Fields(
        match,
        Scope.Unknown,
        (value, path) => path.Field == "regex" && value.Placeholders().Any()
            ? new BsonDocument("$literal", binding.Pattern(value))
            : binding.Expression(value, scope));

    private static BsonDocument Named(this Binding binding, JsonNode node, Scope scope, Func<string, bool> isFixed) =>
        binding.Fields(
            node.AsObject("a document"),
            Scope.Unknown,
            (value, path) => isFixed(path.Field) ? binding.Fixed(value, scope) : binding.Expression(value, scope));

    private static BsonValue Fixed(this Binding binding, JsonNode node, Scope scope)
    {
        Binding.RefusePlaceholders(node, "in code, or as the name of a field");
        return binding.Expression(node, scope);
    }
}
