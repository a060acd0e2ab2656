using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using MongoRepo.Analyzers.Symbols;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Analyzers.Checks;

/// <summary>A fault of a method.</summary>
/// <param name="Fault">What the grammar says.</param>
/// <param name="Place">Where it stands, if that is not in the method's own declaration.</param>
internal sealed record Finding(Fault Fault, Location? Place = null)
{
    private DiagnosticDescriptor Rule => Fault.Kind switch
    {
        FaultKind.UnknownProperty => Rules.UnknownProperty,
        FaultKind.Parameters => Rules.Parameters,
        FaultKind.ReturnType => Rules.ReturnType,
        FaultKind.Template => Rules.Template,
        FaultKind.Doubt => Rules.Doubt,
        _ => Rules.Name,
    };

    public Diagnostic ToDiagnostic(IMethodSymbol method, INamedTypeSymbol repository)
    {
        var message = $"{repository.Name}.{method.Name}: {Fault.Message}";
        var declaration = method.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax();

        // A method of a generic base may be right for other entities.
        if (!method.ContainingType.IsSameAs(repository) || declaration is null)
        {
            return Diagnostic.Create(Rule, repository.Locations[0], message);
        }

        var properties = ImmutableDictionary<string, string?>.Empty;
        if (Fault is { Words: { } words, Replacement: { } replacement })
        {
            var corrected = method.Name.Remove(words.Start, words.Length).Insert(words.Start, replacement);
            properties = properties.Add(Rules.NewName, corrected);
        }

        var place = Place ?? (declaration is MethodDeclarationSyntax syntax ? In(syntax) : declaration.GetLocation());
        return Diagnostic.Create(Rule, place, properties, message);
    }

    private Location In(MethodDeclarationSyntax method)
    {
        var name = method.Identifier;
        return Fault switch
        {
            { Words: { Length: > 0 } words } when name.Text == name.ValueText =>
                Location.Create(method.SyntaxTree, new TextSpan(name.SpanStart + words.Start, words.Length)),
            { Parameter: { } index } => method.ParameterList.Parameters[index].GetLocation(),
            { Kind: FaultKind.Parameters } => method.ParameterList.GetLocation(),
            { Kind: FaultKind.ReturnType } => method.ReturnType.GetLocation(),
            _ => name.GetLocation(),
        };
    }
}
