using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using MongoRepo.Analyzers.Symbols;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Analyzers.Checks;

/// <summary>Finds attributes on members that they cannot work on.</summary>
internal sealed class AttributeCheck(Project project)
{
    public void Run(SymbolAnalysisContext context)
    {
        // Going through the type also reaches the properties that a record's parameters declare.
        var members = context.Symbol is INamedTypeSymbol type
            ? type.GetMembers().Where(member => member is IPropertySymbol or IFieldSymbol)
            : [context.Symbol];
        foreach (var member in members)
        {
            foreach (var mark in member.GetAttributes())
            {
                if (mark.AttributeClass is { ContainingAssembly.Name: "MongoRepo", Name: var name } &&
                    Fault(member, name.Replace(nameof(Attribute), "")) is { } fault)
                {
                    var message = $"{member.ContainingType.Name}.{member.Name} {fault}.";
                    context.ReportDiagnostic(Diagnostic.Create(Rules.Misplaced, mark.Place(), message));
                }
            }
        }
    }

    private string? Fault(ISymbol member, string mark)
    {
        if (member is IMethodSymbol method)
        {
            var isImplemented = method.ContainingType.TypeKind != TypeKind.Interface || !method.IsAbstract;
            return mark is "Query" or "Update" or "Aggregation" or "QueryOptions" && isImplemented
                ? $"has [{mark}], which works only on an interface's method with no body. Remove one or the other"
                : null;
        }

        var type = member.ValueType();
        var value = type.WithoutNullable().Definition();
        return mark switch
        {
            _ when type.IsUnsettled() || member.Mark("Transient", "BsonIgnore") is not null => null,
            "Version" when value is not ("System.Int32" or "System.Int64") =>
                $"has [Version], but is a {type.Display()}. Use int or long",
            "CreatedDate" or "LastModifiedDate" when value is not ("System.DateTime" or "System.DateTimeOffset") =>
                $"has [{mark}], but is a {type.Display()}. Use DateTime or DateTimeOffset",
            "DbRef" or "DocumentReference" => ReferenceFault(StoredMembers.Target(member)!, mark),
            _ => null,
        };
    }

    private string? ReferenceFault(ITypeSymbol target, string mark)
    {
        if (target.IsValueType || target.SpecialType is SpecialType.System_String or SpecialType.System_Object)
        {
            return $"has [{mark}], but holds {target.Display()}. Declare it as its target, or as Ref<T>";
        }

        return StoredMembers.Id(target) is null && project.SeesAllOf(target) && !project.MapsByHand
            ? $"has [{mark}], but {target.Display()} has no id. Add a member named Id, or mark one [Id]"
            : null;
    }
}
