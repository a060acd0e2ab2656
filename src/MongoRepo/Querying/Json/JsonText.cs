using System.Globalization;
using System.Text;

namespace MongoRepo.Querying.Json;

/// <summary>Reads the words of a template: names, strings, patterns and placeholders.</summary>
/// <param name="text">The template.</param>
/// <param name="parameters">The names of the method's parameters, in order; null for one that is no value.</param>
internal sealed class JsonText(string text, IReadOnlyList<string?> parameters)
{
    public int At { get; private set; }

    /// <summary>The next character that is no white space, or NUL at the end.</summary>
    public char Peek()
    {
        Take(char.IsWhiteSpace);
        return Current;
    }

    public bool IsAtEnd => Peek() == '\0' && At == text.Length;

    private char Current => At < text.Length ? text[At] : '\0';

    public bool Skip(char expected)
    {
        var found = Peek() == expected;
        At += found ? 1 : 0;
        return found;
    }

    public void Expect(char expected, string what)
    {
        if (!Skip(expected))
        {
            throw Unexpected(what);
        }
    }

    public TemplateException Unexpected(string what) =>
        new(At, IsAtEnd ? $"The template ends where {what} is expected." : $"Expected {what}, but found '{Current}'.");

    public string Since(int start) => text.Substring(start, At - start);

    public string Take(Func<char, bool> belongs)
    {
        var start = At;
        while (At < text.Length && belongs(text[At]))
        {
            At++;
        }

        return Since(start);
    }

    public Placeholder ReadPlaceholder()
    {
        var start = At;
        return TryPlaceholder(isCertain: true)
            ?? throw new TemplateException(start, "Write a placeholder as ?0 or ?name.");
    }

    /// <summary>A key without quotes, which may hold placeholders as a string does.</summary>
    public TextNode ReadBareKey() => ReadParts(
        At, next => !char.IsLetterOrDigit(next) && "_$.?[]*".IndexOf(next) < 0, isCertain: true, escape: null);

    public TextNode ReadString() => ReadDelimited(ReadStringEscape, "The string is not closed.");

    public TextNode ReadPattern() => ReadDelimited(ReadPatternEscape, "The regular expression is not closed.");

    private TextNode ReadDelimited(Func<string> escape, string unclosed)
    {
        var start = At;
        var delimiter = text[At++];

        // Elsewhere a question mark before a word may be just that, but all of a string is meant as a placeholder.
        var isWhole = Current == '?'
            && text.Skip(At + 1).TakeWhile(next => next != delimiter).ToList() is { Count: > 0 } word
            && word.All(IsNamePart);
        var node = ReadParts(start, next => next == delimiter, isWhole, escape);
        At = At < text.Length ? At + 1 : throw new TemplateException(start, unclosed);
        return node;
    }

    private TextNode ReadParts(int start, Func<char, bool> ends, bool isCertain, Func<string>? escape)
    {
        var parts = new List<object>();
        var literal = new StringBuilder();
        while (At < text.Length && !ends(Current))
        {
            if (Current == '?' && TryPlaceholder(isCertain) is { } placeholder)
            {
                parts.AddRange(literal.Length == 0 ? [placeholder] : [literal.ToString(), placeholder]);
                literal.Clear();
            }
            else if (text[At++] == '\\' && escape is not null && At < text.Length)
            {
                literal.Append(escape());
            }
            else
            {
                literal.Append(text[At - 1]);
            }
        }

        return new TextNode(start, literal.Length == 0 ? parts : [.. parts, literal.ToString()]);
    }

    private string ReadPatternEscape() => text[At++] == '/' ? "/" : Since(At - 2);

    private string ReadStringEscape()
    {
        var escaped = text[At++];
        if (escaped != 'u')
        {
            // Any other escape is kept whole, since the string may be a pattern.
            var known = "bfnrt'\"\\/?".IndexOf(escaped);
            return known < 0 ? Since(At - 2) : "\b\f\n\r\t'\"\\/?".Substring(known, 1);
        }

        var digits = text.Substring(At, Math.Min(4, text.Length - At));
        At += digits.Length == 4 && digits.All(Uri.IsHexDigit)
            ? 4
            : throw new TemplateException(At, "\\u needs 4 hex digits.");
        return ((char)int.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture)).ToString();
    }

    private static bool IsNamePart(char next) => char.IsLetterOrDigit(next) || next == '_';

    private Placeholder? TryPlaceholder(bool isCertain)
    {
        var start = At++;
        var isNumber = Current is >= '0' and <= '9';
        var name = Take(isNumber ? next => next is >= '0' and <= '9' : IsNamePart);
        var index = isNumber
            ? int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : -1
            : parameters.ToList().IndexOf(name);
        var isFlags =
            !isNumber && start > 0 && text[start - 1] == '(' && Current is ')' or ':' && name.All("imsx".Contains);
        if (index >= 0 && index < parameters.Count && parameters[index] is not null && !isFlags)
        {
            return new Placeholder(start, index);
        }

        if (isNumber || (isCertain && name.Length > 0))
        {
            var known = string.Join(
                ", ",
                parameters.Select((each, at) => each is null ? null : $"?{at} or ?{each}").Where(it => it != null));
            throw new TemplateException(
                start, $"?{name} has no parameter. " + (known.Length == 0 ? "Add one." : $"Use {known}."));
        }

        At = start;
        return null;
    }
}
