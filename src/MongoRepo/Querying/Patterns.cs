using System.Text;
using MongoDB.Bson;

namespace MongoRepo.Querying;

/// <summary>Makes regular expressions in which a caller's text is only ever text.</summary>
internal static class Patterns
{
    /// <summary>The most wildcards in one argument of <c>Like</c>.</summary>
    public const int MostWildcards = 100;

    /// <summary>The longest pattern, in UTF-8 bytes. The smallest limit among MongoDB's versions is 16,384.</summary>
    public const int LongestPattern = 16_000;

    // "$" would also match before a final line break.
    private const string End = @"\z";

    public static BsonRegularExpression Whole(string text, bool ignoreCase) =>
        Make($"^{Escape(text)}{End}", ignoreCase);

    public static BsonRegularExpression Prefix(string text, bool ignoreCase) => Make($"^{Escape(text)}", ignoreCase);

    public static BsonRegularExpression Suffix(string text, bool ignoreCase) =>
        Make($"{Escape(text)}{End}", ignoreCase);

    public static BsonRegularExpression Anywhere(string text, bool ignoreCase) => Make(Escape(text), ignoreCase);

    public static BsonRegularExpression Like(string pattern, bool ignoreCase)
    {
        if (pattern.AsSpan().Count('*') is > MostWildcards and var wildcards)
        {
            throw new ArgumentException(
                $"The pattern has {wildcards} wildcards, and Like takes at most {MostWildcards}. Use fewer.");
        }

        if (pattern.Split('*') is not [var first, .. var middle, var last])
        {
            return Anywhere(pattern, ignoreCase);
        }

        // The earliest place for each part is always the best. Atomic groups say so, which rules out the
        // backtracking that would let a pattern with many wildcards keep the server busy.
        var parts = string.Concat(middle.Where(part => part.Length > 0).Select(part => $"(?>.*?{Escape(part)})"));
        var ending = last.Length == 0 ? "" : $".*{Escape(last)}{End}";
        return Make($"^{Escape(first)}{parts}{ending}", ignoreCase, "s");
    }

    /// <summary>A pattern that the caller wrote as one.</summary>
    public static BsonRegularExpression Given(BsonRegularExpression given, bool ignoreCase) =>
        Make(given.Pattern.Replace("\0", @"\x00", StringComparison.Ordinal), ignoreCase, given.Options);

    public static string Escape(string text)
    {
        var escaped = new StringBuilder(text.Length);
        foreach (var character in text)
        {
            // A backslash makes any other ASCII character literal. BSON allows no NUL in a pattern.
            _ = character == '\0' ? escaped.Append(@"\x00")
                : char.IsAsciiLetterOrDigit(character) || character > 127 ? escaped.Append(character)
                : escaped.Append('\\').Append(character);
        }

        return escaped.ToString();
    }

    private static BsonRegularExpression Make(string pattern, bool ignoreCase, string options = "")
    {
        if (Encoding.UTF8.GetByteCount(pattern) is > LongestPattern and var bytes)
        {
            throw new ArgumentException(
                $"The text makes a pattern of {bytes} bytes, and the limit is {LongestPattern}. Use shorter text.");
        }

        return new BsonRegularExpression(pattern, ignoreCase && !options.Contains('i') ? $"i{options}" : options);
    }
}
