using System.Reflection;
using MongoDB.Bson;
using MongoRepo.Mapping;
using MongoRepo.Querying.Grammar;
using MongoRepo.Querying.Json;

namespace MongoRepo.Querying.Declared;

/// <summary>Parses and checks the templates of one method, and notes which of its parameters they use.</summary>
internal sealed class MethodTemplates(MethodInfo method, Signature signature, EntityModel entity, List<Fault> faults)
{
    private readonly HashSet<int> _used = [];
    private readonly Scope _scope = Scope.Of(entity.Documents);
    private readonly Binding _binding =
        new(entity.Mapping, [.. method.GetParameters().Select(each => each.ParameterType)], ChecksSpelling: true);

    /// <summary>Whether the templates that are compiled so far leave no parameter for the method's name.</summary>
    public bool UsesEveryArgument => DeclaredMethods.UsesEveryArgument(signature, _used);

    /// <summary>Gives what binds a template to a call's arguments; or adds a fault, and gives null.</summary>
    public Func<object?[], T>? Compile<T>(string attribute, string text, Func<Binding, JsonNode, Scope, T> bind)
    {
        try
        {
            var node = JsonParser.Parse(text, signature.PlaceholderNames);
            _used.UnionWith(node.Placeholders().Select(placeholder => placeholder.Index));
            bind(_binding, node, _scope);
            return arguments => bind(_binding with { Arguments = arguments }, node, _scope);
        }
        catch (TemplateException error)
        {
            faults.Add(new Fault(FaultKind.Template, $"{attribute}: {error.Message}"));
            return null;
        }
    }

    /// <summary>A template that gives the same for every call.</summary>
    public BsonDocument? Constant(string attribute, string? text, Func<Binding, JsonNode, Scope, BsonDocument> bind) =>
        text is null ? null : Compile(attribute, text, (binding, node, scope) =>
        {
            Binding.RefusePlaceholders(node, "here, since this is the same for every call");
            return bind(binding, node, scope);
        })?.Invoke([]);

    /// <summary>An argument that goes nowhere is a condition that somebody forgot.</summary>
    public void RequireUse(int takenByName) =>
        faults.AddRange(faults.Count > 0 ? [] : DeclaredMethods.Unused(signature, takenByName, _used));
}
