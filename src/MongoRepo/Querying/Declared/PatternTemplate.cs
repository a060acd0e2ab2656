using System.Text;
using MongoDB.Bson;
using MongoRepo.Querying.Json;

namespace MongoRepo.Querying.Declared;

/// <summary>Puts arguments into a regular expression that a template has written.</summary>
internal static class PatternTemplate
{
    /// <param name="pattern">The template's text and placeholders.</param>
    /// <param name="argumentOf">Gives an argument as a regular expression where it is one, or else as a string.</param>
    public static string Fill(TextNode pattern, Func<Placeholder, BsonValue> argumentOf)
    {
        var filled = new StringBuilder();
        var isQuoted = false;
        var parts = pattern.Parts.ToList();
        for (var index = 0; index < parts.Count; index++)
        {
            if (parts[index] is string written)
            {
                filled.Append(written);
                isQuoted = EndsQuoted(written, isQuoted);
                continue;
            }

            // Between \Q and \E an escape would be text too, so the argument stands outside of them.
            var next = parts.ElementAtOrDefault(index + 1) as string ?? "";
            filled.Append(isQuoted ? @"\E" : "");
            if (isQuoted && next.StartsWith(@"\E", StringComparison.Ordinal))
            {
                parts[index + 1] = next = next[2..];
                isQuoted = false;
            }

            var isRepeated = !isQuoted && next is ['*' or '+' or '?' or '{', ..];
            filled.Append(Insertion(argumentOf((Placeholder)parts[index]), isRepeated, isAlone: parts.Count == 1));
            filled.Append(isQuoted ? @"\Q" : "");
        }

        return Patterns.Given(new(filled.ToString(), ""), ignoreCase: false).Pattern;
    }

    private static string Insertion(BsonValue argument, bool isRepeated, bool isAlone)
    {
        if (argument is not BsonRegularExpression regex)
        {
            var text = Patterns.Escape(argument.AsString);
            return isRepeated ? $"(?:{text})" : text;
        }

        // The options go inside, since the server takes none beside $options. A group would keep ^ from seeking.
        var options = string.Concat(regex.Options.Where("imsx".Contains));
        var endOfComment = options.Contains('x') ? "\n" : "";
        return !isAlone ? $"(?{options}:{regex.Pattern}{endOfComment})"
            : options.Length > 0 ? $"(?{options}){regex.Pattern}"
            : regex.Pattern;
    }

    private static bool EndsQuoted(string written, bool isQuoted)
    {
        for (var at = 0; at + 1 < written.Length; at++)
        {
            if (written[at] == '\\' && (!isQuoted || written[at + 1] == 'E'))
            {
                at++;
                isQuoted = written[at] == 'Q';
            }
        }

        return isQuoted;
    }
}
