using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;
using MongoRepo.Analyzers.Symbols;
using MongoRepo.Querying.Grammar;
using MongoRepo.Querying.Json;

namespace MongoRepo.Analyzers.Checks;

/// <summary>Parses the templates of one method, and finds the place of a fault in their source.</summary>
internal sealed class TemplateRules(IMethodSymbol method, Signature signature)
{
    /// <summary>The parameters that have a placeholder.</summary>
    public HashSet<int> Used { get; } = [];

    public List<Finding> Parse()
    {
        var findings = new List<Finding?>();
        if (method.Mark("Query") is { } query)
        {
            findings.Add(Parse("[Query]", query, Texts(query)));
            findings.Add(Parse("Fields", query, query.Setting("Fields") is string fields ? [fields] : []));
            findings.Add(Parse("Sort", query, query.Setting("Sort") is string sort ? [sort] : []));
        }

        if (method.Mark("Update") is { } update)
        {
            findings.Add(Parse("[Update]", update, Texts(update)));
        }

        if (method.Mark("Aggregation") is { } aggregation)
        {
            findings.Add(Parse("[Aggregation]", aggregation, Texts(aggregation), isPipeline: true));
        }

        return [.. findings.OfType<Finding>()];
    }

    public static List<string> Texts(AttributeData mark) =>
    [
        .. mark.ConstructorArguments
            .Where(argument => !argument.IsNull)
            .SelectMany(argument => argument.Kind == TypedConstantKind.Array ? argument.Values : [argument])
            .Select(constant => constant.Value)
            .OfType<string>(),
    ];

    /// <summary>The very character, where its text stands in a literal as it is; else the whole attribute.</summary>
    private static Location Place(AttributeData mark, List<string> parts, string whole, int at)
    {
        var start = 0;
        foreach (var part in parts)
        {
            start = whole.IndexOf(part, start, StringComparison.Ordinal);
            var literal = mark.ApplicationSyntaxReference?.GetSyntax().DescendantTokens()
                .FirstOrDefault(token => token.Value is string text && text == part) ?? default;
            var inLiteral = literal.Text.IndexOf(part, StringComparison.Ordinal);
            if (at <= start + part.Length && inLiteral >= 0 && literal.SyntaxTree is { } tree)
            {
                return Location.Create(tree, new TextSpan(literal.SpanStart + inLiteral + Math.Max(0, at - start), 1));
            }

            start += part.Length;
            if (at <= start)
            {
                break;
            }
        }

        return mark.Place();
    }

    private Finding? Parse(string label, AttributeData mark, List<string> parts, bool isPipeline = false)
    {
        if (parts.Count == 0)
        {
            return null;
        }

        var text = isPipeline ? JsonParser.Pipeline(parts) : parts[0];
        try
        {
            Used.UnionWith(JsonParser.Parse(text, signature.PlaceholderNames).Placeholders().Select(it => it.Index));
            return null;
        }
        catch (TemplateException error)
        {
            var fault = new Fault(FaultKind.Template, $"{label}: {error.Message}");
            return new Finding(fault, Place(mark, parts, text, error.At));
        }
    }
}
