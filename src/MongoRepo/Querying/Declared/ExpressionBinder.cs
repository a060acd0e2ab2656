using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping.Converters;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying.Json;

namespace MongoRepo.Querying.Declared;

/// <summary>Binds aggregation expressions. An argument is always a <c>$literal</c>, whatever it starts with.</summary>
internal static class ExpressionBinder
{
    private static readonly string[] Roots = ["$$ROOT.", "$$CURRENT."];

    // These give one of their operands, or gather them, so the operands are stored like the result.
    private static readonly HashSet<string> PassingOn =
    [
        "$ifNull", "$cond", "$switch", "$let", "$mergeObjects", "$concatArrays", "$setUnion", "$setDifference",
        "$push", "$addToSet", "$first", "$last", "branches", "then", "else", "default", "in",
    ];

    /// <param name="binding">The pass.</param>
    /// <param name="node">The expression.</param>
    /// <param name="scope">What its paths refer to.</param>
    /// <param name="like">The member that its result is stored in or compared with, if that is known.</param>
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
            ObjectNode { IsOperators: false } fields when like?.Innermost() is IDocumentSerializer =>
                (binding with { ChecksSpelling = false }).Fields(
                    fields, Scope.Of(like), (value, path) => binding.Expression(value, scope, path.Serializer)),
            ObjectNode fields => binding.Operators(fields, scope, like),
            _ => binding.Value(node, like),
        };

    /// <summary>
    /// Keys with their directions. A <see cref="DateTimeOffset"/> is ordered by its instant elsewhere.
    /// </summary>
    public static BsonDocument Order(this Binding binding, JsonNode node, Scope scope) =>
        binding.Fields(node.AsObject("an order"), scope, (value, path) =>
            value is ObjectNode { Members: [{ Name: "$elemMatch" } match] }
                ? new BsonDocument(match.Name, binding.ItemTest(match.Value, path.Serializer))
                : binding.Operand(value, null));

    /// <summary>The member that an expression's value comes from, where that is plain to see.</summary>
    public static IBsonSerializer? TypeOf(this Binding binding, JsonNode node, Scope scope) => node switch
    {
        TextNode { Plain: "$$ROOT" or "$$CURRENT" } => scope.Owner,
        TextNode { Plain: ['$', not '$', ..] path } => binding.Path(path[1..], node.At, scope).Serializer,
        ObjectNode { Members: [{ Name: "$first" or "$last" or "$push" or "$addToSet" } only] } =>
            binding.TypeOf(only.Value, scope),
        _ => null,
    };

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

    private static BsonDocument Operators(this Binding binding, ObjectNode node, Scope scope, IBsonSerializer? like) =>
        new(node.Members.Select(member => binding.Operator(member, scope, like)));

    // The operands of $cond, $switch and $let have names, which are no fields of the result.
    private static BsonValue Operands(this Binding binding, JsonMember member, Scope scope, IBsonSerializer? like) =>
        (member.Name, member.Value) switch
        {
            ("$cond", ArrayNode { Items: [var test, ..] items }) => new BsonArray(
                items.Select(item => binding.Expression(item, scope, ReferenceEquals(item, test) ? null : like))),
            ("branches", ArrayNode branches) => new BsonArray(
                branches.Items.Select(each => binding.Operators(each.AsObject("a branch"), scope, like))),
            ("$cond" or "$switch" or "$let", ObjectNode named) => binding.Operators(named, scope, like),
            _ => binding.Expression(member.Value, scope, like),
        };

    private static BsonElement Operator(this Binding binding, JsonMember member, Scope scope, IBsonSerializer? like)
    {
        Binding.RefusePlaceholders(member.Key, "as a key of an expression");
        var value = member.Value;
        return new BsonElement(member.Name, member.Name switch
        {
            "$literal" => binding.Value(value, value.Placeholders().Any() ? like : null),
            { } name when PassingOn.Contains(name) => binding.Operands(member, scope, like),
            ['$', ..] when like is IConverterSerializer && value.Placeholders().Any() => throw new TemplateException(
                value.At, $"This property has a converter, which {member.Name} would get around. Set it whole."),
            "$function" or "$accumulator" => binding.Named(value, scope, isFixed: _ => false),
            "$getField" when value is not ObjectNode => binding.Fixed(value, scope),
            "$getField" or "$setField" or "$unsetField" =>
                binding.Named(value, scope, isFixed: name => name == "field"),
            "$regexMatch" or "$regexFind" or "$regexFindAll" => binding.Matching(value.AsObject("a match"), scope),
            "$map" or "$filter" or "$reduce" =>
                binding.Operators(
                value.AsObject("a loop"), binding.OverItems(value.AsObject("a loop"), scope), like),
            "$eq" or "$ne" or "$gt" or "$gte" or "$lt" or "$lte" or "$in"
                when value is ArrayNode { Items: var operands } =>
                (binding with { Use = member.Name == "$in" ? ValueUse.Either : ValueUse.Compared }).Expression(
                    value, scope, operands.Select(it => binding.TypeOf(it, scope)).FirstOrDefault(it => it != null)),
            "sortBy" when value is ObjectNode => binding.Order(value, scope),
            _ => binding.Expression(value, scope),
        });
    }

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
        Binding.RefusePlaceholders(node, "as the name of a field");
        return binding.Expression(node, scope);
    }
}
