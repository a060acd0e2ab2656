namespace MongoRepo.Querying.Grammar;

/// <summary>A method's name, read word by word. A word starts at a capital letter.</summary>
internal sealed class NameText(string text)
{
    /// <summary>The longest name. It bounds the work and the depth of a parse.</summary>
    public const int Longest = 512;

    public int Length => text.Length;

    /// <summary>Where the name ends, without its Async.</summary>
    public int End => text.EndsWith("Async", StringComparison.Ordinal) ? text.Length - "Async".Length : text.Length;

    public string this[Words words] => text.Substring(words.Start, words.Length);

    /// <summary>Where <paramref name="word"/> ends, if it stands whole at <paramref name="at"/>.</summary>
    public int? After(string word, int at) =>
        string.CompareOrdinal(text, at, word, 0, word.Length) == 0 && StartsWord(at + word.Length)
            ? at + word.Length
            : null;

    public int? AfterAny(IEnumerable<string> words, int at) =>
        words.Select(word => After(word, at)).FirstOrDefault(end => end is not null);

    public bool StartsWord(int at) => at == text.Length || (at < text.Length && !char.IsLower(text[at]));

    public IEnumerable<int> WordStarts(Words within) =>
        Enumerable.Range(within.Start, Math.Max(0, within.Length)).Where(StartsWord);

    public int AfterWord(int at) => at >= text.Length || StartsWord(at + 1) ? at + 1 : AfterWord(at + 1);

    public bool EndsAt(int at) => at == text.Length || After("Async", at) == text.Length;

    public int AfterDigits(int at) => at < text.Length && text[at] is >= '0' and <= '9' ? AfterDigits(at + 1) : at;

    /// <summary>Where a property's name ends, if it stands at <paramref name="at"/>, capitalised or as it is.</summary>
    public int? AfterProperty(string name, int at) =>
        After(name, at) ?? After(Capitalized(name), at);

    public static string Capitalized(string name) => char.ToUpperInvariant(name[0]) + name.Remove(0, 1);
}
