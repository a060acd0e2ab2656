using System.Text.RegularExpressions;

namespace MongoRepo.Operations;

/// <summary>
/// Explains the server's duplicate-key error. Its own message quotes the values, so it is not passed on.
/// </summary>
internal static partial class DuplicateKeys
{
    public const int Code = 11000;
    public const string IdIndex = "_id_";

    public static string? IndexIn(string serverMessage) =>
        IndexName().Match(serverMessage) is { Success: true } found ? found.Groups[1].Value : null;

    public static DuplicateKeyException Explain(EntityCollection collection, string serverMessage, string? fix = null)
    {
        var index = IndexIn(serverMessage);
        var fields = index == IdIndex ? ["_id"]
            : collection.Runtime.Indexes.FieldsOf(collection, index)
                ?? DefaultName().Match(index ?? "").Groups[1].Captures.Select(field => field.Value);
        var properties = fields.Select(field => collection.Entity.Root.AtField(field)?.ToString() ?? field).ToList();
        var what = properties.Count == 0 ? "key" : string.Join(" and ", properties);
        return new DuplicateKeyException(
            $"Another document in '{collection.Name}' has the same {what}, which the index '{index}' keeps unique. " +
            (fix ?? "Change the value, or load that document and save it."),
            index,
            properties);
    }

    [GeneratedRegex(@" index: (.+?) (?:collation: |dup key: )")]
    private static partial Regex IndexName();

    [GeneratedRegex(@"^(?:(.+?)_-?1(?:_|$))+$")]
    private static partial Regex DefaultName();
}
