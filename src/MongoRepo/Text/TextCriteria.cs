using MongoDB.Bson;
using MongoDB.Driver;

namespace MongoRepo;

/// <summary>
/// A search of the members that are <see cref="TextIndexedAttribute"/>. Its text may come from a user: quotes and
/// dashes in it are only separators.
/// </summary>
public sealed record TextCriteria
{
    private static readonly char[] Syntax = ['"', '-', '\\', '\0'];

    private TextCriteria()
    {
    }

    private string Search { get; init; } = "";

    private string? Language { get; init; }

    private bool IsCaseSensitive { get; init; }

    private bool IsDiacriticSensitive { get; init; }

    /// <summary>Matches documents that have any of the words. Each text may hold several.</summary>
    public static TextCriteria MatchingAny(params IEnumerable<string> words) =>
        new() { Search = Plain(string.Join(' ', words)) };

    /// <summary>Matches documents that have the phrase.</summary>
    public static TextCriteria MatchingPhrase(string phrase) => new TextCriteria().AndPhrase(phrase);

    /// <summary>Also requires a phrase.</summary>
    public TextCriteria AndPhrase(string phrase)
    {
        ArgumentNullException.ThrowIfNull(phrase);

        // Within quotes, a dash is part of the phrase.
        return this with { Search = $"{Search} \"{string.Join('-', phrase.Split('-').Select(Plain))}\"" };
    }

    /// <summary>Leaves out documents that have any of the words.</summary>
    public TextCriteria Excluding(params IEnumerable<string> words)
    {
        var each = Plain(string.Join(' ', words)).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return this with { Search = string.Join(" -", each.Prepend(Search)) };
    }

    /// <summary>Takes the stems and stop words of another language than the index's.</summary>
    public TextCriteria InLanguage(string language) => this with { Language = language };

    /// <summary>Tells capital letters from small ones.</summary>
    public TextCriteria CaseSensitive() => this with { IsCaseSensitive = true };

    /// <summary>Tells letters with accents from those without.</summary>
    public TextCriteria DiacriticSensitive() => this with { IsDiacriticSensitive = true };

    /// <summary>The search as a filter, for the template.</summary>
    public FilterDefinition<T> ToFilter<T>() => Render();

    internal static string Plain(string text) => string.Join(' ', text.Split(Syntax));

    internal BsonDocument Render() => new("$text", new BsonDocument
    {
        { "$search", Search.Trim() },
        { "$language", Language, Language is not null },
        { "$caseSensitive", true, IsCaseSensitive },
        { "$diacriticSensitive", true, IsDiacriticSensitive },
    });
}
