using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using MongoRepo.Analyzers.Symbols;

namespace MongoRepo.Analyzers.Checks;

/// <summary>Finds the methods of a repository interface that MongoRepo itself will have to implement.</summary>
internal sealed class RepositoryCheck(Project project)
{
    public void Run(SymbolAnalysisContext context)
    {
        var type = (INamedTypeSymbol)context.Symbol;
        if (type.TypeKind != TypeKind.Interface || type.AsRepository() is not { } repository ||
            type.IsUnsettled() || type.AllInterfaces.Any(each => each.IsUnsettled()))
        {
            return;
        }

        // A generic base cannot be checked until an interface gives it its entity.
        var owners = type.AllInterfaces
            .Where(each => each.IsGenericType && each.AsRepository() is not null)
            .Where(each => !each.ContainingAssembly.IsSameAs(repository.ContainingAssembly))
            .Prepend(type);
        var methods = owners.SelectMany(owner => owner.GetMembers()).OfType<IMethodSymbol>()
            .Where(method => method is { IsAbstract: true, IsStatic: false, ExplicitInterfaceImplementations: [] });
        var rules = new MethodRules(project, repository);
        foreach (var method in methods.Where(method => !MayBeImplemented(method, type)))
        {
            context.CancellationToken.ThrowIfCancellationRequested();
            var findings = rules.Check(method);
            if (findings.Count > 0 && !project.SubtypesOf(type).Any(subtype => MayBeImplemented(method, subtype)))
            {
                findings.ForEach(finding => context.ReportDiagnostic(finding.ToDiagnostic(method, type)));
            }
        }
    }

    /// <summary>Whether an interface gives the method a body, or extends what may be a fragment that has it.</summary>
    private static bool MayBeImplemented(IMethodSymbol method, INamedTypeSymbol type) =>
        type.TypeKind == TypeKind.Interface &&
        type.AllInterfaces.Prepend(type).SelectMany(each => each.GetMembers()).OfType<IMethodSymbol>().Any(other =>
            (!other.IsAbstract && other.ExplicitInterfaceImplementations.Any(method.IsSameAs)) ||
            (other.Name == method.Name && other.ContainingType.AsRepository() is null));
}
