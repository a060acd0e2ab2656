using System.Text.RegularExpressions;

namespace MongoRepo.Querying.Json;

/// <summary>Parses a template: JSON as the MongoDB shell writes it, with placeholders.</summary>
internal sealed class JsonParser
{
    public const int Longest = 65_536;
    public const int Deepest = 64;

    private static readonly HashSet<string> Constructors =
    [
        "ObjectId", "ISODate", "NumberInt", "NumberLong", "NumberDecimal", "UUID", "BinData", "HexData", "Timestamp",
    ];

    private static readonly HashSet<string> ExtendedJson =
    [
        "$oid", "$date", "$numberInt", "$numberLong", "$numberDouble", "$numberDecimal", "$binary", "$uuid",
        "$timestamp", "$regularExpression", "$minKey", "$maxKey",
    ];

    private readonly JsonText _text;

    private JsonParser(JsonText text) => _text = text;

    /// <summary>Parses a whole template.</summary>
    /// <param name="template">Its text.</param>
    /// <param name="parameters">The names of the method's parameters, in order; null for one that is no value.</param>
    /// <exception cref="TemplateException">It does not parse.</exception>
    public static JsonNode Parse(string template, IReadOnlyList<string?> parameters)
    {
        if (template.Length > Longest)
        {
            throw new TemplateException(Longest, $"A template has at most {Longest} characters. Use the template API.");
        }

        var text = new JsonText(template, parameters);
        var node = new JsonParser(text).Value(depth: 0);
        return text.IsAtEnd ? node : throw text.Unexpected("the end");
    }

    /// <summary>Stages, one to a string or all in brackets, as one template.</summary>
    public static string Pipeline(IReadOnlyList<string> stages) =>
        stages.Count == 1 && stages[0].TrimStart().FirstOrDefault() == '['
            ? stages[0]
            : $"[{string.Join(", ", stages)}]";

    private static bool IsNumber(string word) =>
        Regex.IsMatch(word, @"^-?([0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?|Infinity)$");

    private static bool IsCodeWithPlaceholder(JsonMember member) => member switch
    {
        { Name: "$function" or "$accumulator", Value: ObjectNode parts } => parts.Members.Any(
            part => part.Name is not ("args" or "initArgs" or "accumulateArgs") && part.Value.Placeholders().Any()),
        { Name: "$where" or "$jsonSchema" or "$function" or "$accumulator" } => member.Value.Placeholders().Any(),
        _ => false,
    };

    private JsonNode Value(int depth)
    {
        var next = _text.Peek();
        var start = _text.At;
        return next switch
        {
            _ when depth > Deepest => throw new TemplateException(start, $"A template nests at most {Deepest} levels."),
            '{' => Object(start, depth),
            '[' => new ArrayNode(start, List('[', ']', () => Value(depth + 1))),
            '\'' or '"' => _text.ReadString(),
            '/' => Pattern(start),
            '?' => _text.ReadPlaceholder(),
            _ => Word(start, depth),
        };
    }

    private JsonNode Object(int start, int depth)
    {
        var node = new ObjectNode(start, List('{', '}', () => Member(depth)));
        if (node.Members.Where(each => each.Name != null)
            .GroupBy(each => each.Name).FirstOrDefault(it => it.Count() > 1) is { } twice)
        {
            throw new TemplateException(
                twice.Last().Key.At, $"The key '{twice.Key}' stands twice. Join its conditions in one, or use $and.");
        }

        if (node.Members.FirstOrDefault(IsCodeWithPlaceholder) is { } code)
        {
            throw new TemplateException(
                code.Value.At, $"A placeholder cannot stand in {code.Name}, where it would be code.");
        }

        return node.Members.Count > 0 && ExtendedJson.Contains(node.Members[0].Name ?? "") ? Literal(node) : node;
    }

    private JsonMember Member(int depth)
    {
        var key = _text.Peek() is '\'' or '"' ? _text.ReadString() : _text.ReadBareKey();
        if (key.Parts.Count == 0 || key.Parts.OfType<string>().Any(part => part.Contains('\0')))
        {
            throw _text.Unexpected("a key");
        }

        _text.Expect(':', "':'");
        return new JsonMember(key, Value(depth + 1));
    }

    private List<T> List<T>(char opening, char closing, Func<T> readItem)
    {
        _text.Expect(opening, $"'{opening}'");
        var items = new List<T>();
        while (!_text.Skip(closing))
        {
            items.Add(readItem());
            if (_text.Peek() != closing)
            {
                _text.Expect(',', $"',' or '{closing}'");
            }
        }

        return items;
    }

    private RegexNode Pattern(int start)
    {
        var pattern = _text.ReadPattern();
        var options = _text.Take(char.IsLetter);
        return options.All("imsxu".Contains)
            ? new RegexNode(start, pattern, options)
            : throw new TemplateException(
                _text.At - options.Length, "A regular expression's options are i, m, s and x.");
    }

    private LiteralNode Word(int start, int depth)
    {
        var word = _text.Take(next => char.IsLetterOrDigit(next) || next is '-' or '+' or '.' or '_');
        if (Constructors.Contains(word))
        {
            return Literal(new ArrayNode(start, List('(', ')', () => Value(depth + 1))));
        }

        return word is "true" or "false" or "null" or "NaN" || IsNumber(word) ? new LiteralNode(start, word)
            : word.Length == 0 ? throw _text.Unexpected("a value")
            : throw new TemplateException(start, $"'{word}' is no value. Put text in quotes.");
    }

    private LiteralNode Literal(JsonNode typed) => typed.Placeholders().FirstOrDefault() is { } inside
        ? throw new TemplateException(
            inside.At, "A placeholder is a typed value already. Write it alone, and give its parameter that type.")
        : new LiteralNode(typed.At, _text.Since(typed.At));
}
