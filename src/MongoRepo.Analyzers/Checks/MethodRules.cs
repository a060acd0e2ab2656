using Microsoft.CodeAnalysis;
using MongoRepo.Analyzers.Symbols;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Analyzers.Checks;

/// <summary>Applies the runtime's grammar to the methods of one repository.</summary>
internal sealed class MethodRules(Project project, INamedTypeSymbol repository)
{
    private static readonly Verb[] FormsOfQuery = [Verb.Count, Verb.Exists, Verb.Delete];

    private readonly ITypeSymbol _entity = repository.TypeArguments[0];

    private List<QueryMethod> BaseMethods => field ??= DescribeBaseMethods();

    public List<Finding> Check(IMethodSymbol declared)
    {
        var method = declared.TypeParameters is [{ ConstraintTypes: [], HasConstructorConstraint: false }]
            ? declared.Construct(_entity)
            : declared;
        if (Unsupported(method) is { } unsupported)
        {
            return [new Finding(unsupported)];
        }

        if (method.ReturnType.IsUnsettled() || method.Parameters.Any(parameter => parameter.Type.IsUnsettled()))
        {
            return [];
        }

        var described = SymbolType.Describe(method, project.Compilation);
        if (!method.IsGenericMethod && method.Mark("Query", "Update", "Aggregation", "QueryOptions") is null)
        {
            if (BaseMethodRules.Match(described, BaseMethods) is not null)
            {
                return [];
            }

            if (BaseMethodRules.ExplainMismatch(method.Name, BaseMethods) is { } mismatch)
            {
                return [new Finding(mismatch)];
            }
        }

        return CheckUnderAnyMapping(method, described);
    }

    private static Fault? Unsupported(IMethodSymbol method) => method switch
    {
        { MethodKind: not MethodKind.Ordinary } => UnsupportedMethods.NoMethod,
        _ when method.TypeArguments.Any(each => each.IsUnsettled()) => UnsupportedMethods.Generic,
        _ when method.Parameters.Any(each => each.RefKind != RefKind.None || each.Type.IsRefLikeType) =>
            UnsupportedMethods.ByReference,
        _ => null,
    };

    private static List<Finding> CheckQuery(IMethodSymbol method, QueryMethod described, IQueryProperty entity)
    {
        var faults = new List<Fault>();
        var signature = new Signature(described);
        var templates = new TemplateRules(method, signature);
        var isUpdate = method.Mark("Update") is not null;
        var takenByName = 0;
        if (method.Mark("Aggregation") is not null)
        {
            faults.AddRange(signature.Check(Verb.Find, hasLimit: false));
        }
        else if (method.Mark("Query") is { } query)
        {
            var forms = FormsOfQuery.Where(form => query.Setting($"{form}") is true);
            var verb = forms.DefaultIfEmpty(isUpdate ? Verb.Update : Verb.Find).First();
            DeclaredMethods.Parse(described, entity, verb, selected: null, faults);

            // Fields may select one property, by a name that only the mapping knows.
            faults.RemoveAll(fault => fault.Kind == FaultKind.ReturnType && query.Setting("Fields") is not null);
        }
        else if (DerivedMethodParser.Parse(described, entity, faults, isUpdate) is { } derived)
        {
            takenByName = ConditionRules.Assign(derived.Criteria, signature.Values).Sum(each => each.Parameters.Count);
        }

        List<Finding> findings = [.. templates.Parse(), .. faults.Select(fault => new Finding(fault))];
        return findings.Count > 0
            ? findings
            : [.. DeclaredMethods.Unused(signature, takenByName, templates.Used).Select(fault => new Finding(fault))];
    }

    // A method is wrong only if it is so both as the entity is declared and as configuration could have it.
    private List<Finding> CheckUnderAnyMapping(IMethodSymbol method, QueryMethod described)
    {
        var plain = new MappingGuess(project, isConfigured: false);
        var findings = CheckQuery(method, described, new SymbolProperty(plain, _entity));
        if (findings.Count == 0 || plain.IsBlind)
        {
            return [];
        }

        var configured = CheckQuery(method, described, new SymbolProperty(new(project, isConfigured: true), _entity));
        return findings.FindAll(finding => finding.Fault switch
        {
            { Kind: var kind } when !configured.Exists(other => other.Fault.Kind == kind) => false,
            { Kind: FaultKind.UnknownProperty, Replacement: null } => !plain.MayMissMembers,
            { Kind: FaultKind.Ambiguity } => !project.MapsByHand,
            _ => true,
        });
    }

    private List<QueryMethod> DescribeBaseMethods()
    {
        var closed = project.Repository.Construct(_entity, repository.TypeArguments[1]);
        var methods = closed.AllInterfaces.Prepend(closed).SelectMany(
            each => each.GetMembers()).OfType<IMethodSymbol>();
        return [.. methods.Select(method => SymbolType.Describe(method, project.Compilation))];
    }
}
