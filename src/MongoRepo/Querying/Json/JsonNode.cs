namespace MongoRepo.Querying.Json;

/// <summary>A part of a template. Nothing in this folder knows BSON or uses reflection.</summary>
/// <param name="At">Where it starts in the template's text.</param>
internal abstract record JsonNode(int At);

internal sealed record ObjectNode(int At, IReadOnlyList<JsonMember> Members) : JsonNode(At)
{
    public bool IsOperators => Members.Count > 0 && Members[0].Name is { } name && name != "$ref"
        && name[0] == '$';
}

internal sealed record JsonMember(TextNode Key, JsonNode Value)
{
    /// <summary>The key, or null where it holds a placeholder.</summary>
    public string? Name => Key.Plain;
}

internal sealed record ArrayNode(int At, IReadOnlyList<JsonNode> Items) : JsonNode(At);

/// <summary>A string or a key. Each part is a <see cref="string"/> or a <see cref="Placeholder"/>.</summary>
internal sealed record TextNode(int At, IReadOnlyList<object> Parts) : JsonNode(At)
{
    /// <summary>The text, or null where it holds a placeholder.</summary>
    public string? Plain { get; } = Parts.All(part => part is string) ? string.Concat(Parts) : null;
}

internal sealed record RegexNode(int At, TextNode Pattern, string Options) : JsonNode(At);

/// <summary>Stands for the argument of the parameter with this index.</summary>
internal sealed record Placeholder(int At, int Index) : JsonNode(At);

/// <summary>A number, true, false, null, or a typed value such as <c>ObjectId('...')</c>.</summary>
internal sealed record LiteralNode(int At, string Source) : JsonNode(At)
{
    /// <summary>Its value, which whoever binds the template works out once.</summary>
    public object? Value { get; set; }
}

/// <summary>A template cannot work.</summary>
internal sealed class TemplateException(int at, string cause) : Exception($"At position {at + 1}: {cause}")
{
    public int At { get; } = at;

    public string Cause { get; } = cause;
}

internal static class JsonNodes
{
    public static IEnumerable<Placeholder> Placeholders(this JsonNode node) => node switch
    {
        Placeholder one => [one],
        TextNode text => text.Parts.OfType<Placeholder>(),
        RegexNode regex => regex.Pattern.Placeholders(),
        ArrayNode array => array.Items.SelectMany(Placeholders),
        ObjectNode fields =>
            fields.Members.SelectMany(each => each.Key.Placeholders().Concat(each.Value.Placeholders())),
        _ => [],
    };
}
