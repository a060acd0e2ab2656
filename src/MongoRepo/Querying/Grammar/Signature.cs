namespace MongoRepo.Querying.Grammar;

/// <summary>A parameter that shapes the query, wherever it stands, and is no value for a condition.</summary>
internal enum Special
{
    Sort,
    PageRequest,
    Limit,
    ScrollPosition,
    TextCriteria,
    CancellationToken,
}

/// <summary>A method's return type and parameters, sorted by what they are for.</summary>
internal sealed class Signature
{
    private readonly ILookup<Special?, QueryParameter> _parameters;

    public Signature(QueryMethod method)
    {
        Returns = ReturnShape.Of(method.ReturnType);
        _parameters = method.Parameters.ToLookup(parameter => RoleOf(parameter.Type));
        Values = [.. _parameters[null]];
        PlaceholderNames = [.. method.Parameters.Select(each => RoleOf(each.Type) is null ? each.Name : null)];
    }

    public ReturnShape Returns { get; }

    public IReadOnlyList<QueryParameter> Values { get; }

    /// <summary>The name of each parameter, in order; null for a special one.</summary>
    public IReadOnlyList<string?> PlaceholderNames { get; }

    public int? IndexOf(Special role) => _parameters[role].FirstOrDefault()?.Index;

    public bool Has(Special role) => _parameters.Contains(role);

    /// <summary>Checks the special parameters against each other, and against what the method does.</summary>
    public IEnumerable<Fault> Check(Verb verb, bool hasLimit)
    {
        foreach (var repeated in _parameters.Where(each => each.Key is not null && each.Count() > 1))
        {
            yield return Misplaced(repeated.Last().Index, $"The method takes {repeated.Key} twice. Keep one.");
        }

        foreach (var (role, reason) in Conflicts(verb, hasLimit))
        {
            if (reason is not null && IndexOf(role) is { } index)
            {
                yield return Misplaced(index, $"The {role} parameter {reason}.");
            }
        }

        var missing = Returns.Kind switch
        {
            ResultKind.Page or ResultKind.Slice when !Has(Special.PageRequest) => "a PageRequest parameter",
            ResultKind.Window when !Has(Special.ScrollPosition) => "a ScrollPosition parameter",
            ResultKind.Window when !hasLimit && !Has(Special.Limit) => "a size: a Limit parameter, or Top in the name",
            _ => null,
        };
        if (missing is not null && verb == Verb.Find)
        {
            yield return new Fault(FaultKind.Parameters, $"A {Returns.Kind} needs {missing}. Add it.");
        }

        if (Returns is { Kind: ResultKind.Stream, Waiting: not Waiting.Blocking })
        {
            yield return new Fault(
                FaultKind.ReturnType, "Return the IAsyncEnumerable itself, without a task around it.");
        }
    }

    private static Special? RoleOf(IQueryType type) => type.WithoutNullable().Definition switch
    {
        "MongoRepo.Sort" => Special.Sort,
        "MongoRepo.PageRequest" => Special.PageRequest,
        "MongoRepo.Limit" => Special.Limit,
        "MongoRepo.ScrollPosition" => Special.ScrollPosition,
        "MongoRepo.TextCriteria" => Special.TextCriteria,
        "System.Threading.CancellationToken" => Special.CancellationToken,
        _ => null,
    };

    private static Fault Misplaced(int index, string message) =>
        new(FaultKind.Parameters, message) { Parameter = index };

    private IEnumerable<(Special Role, string? Reason)> Conflicts(Verb verb, bool hasLimit)
    {
        var isPaged = Has(Special.PageRequest);
        var noEffect = $"has no effect on {verb}. Remove it";
        yield return (Special.Sort,
            verb is not (Verb.Find or Verb.Delete) ? noEffect
            : isPaged ? "clashes with the PageRequest. Put the order in the PageRequest"
            : null);
        yield return (Special.Limit,
            verb is not (Verb.Find or Verb.Delete or Verb.Count) ? noEffect
            : hasLimit ? "clashes with First or Top in the name. Keep one"
            : isPaged ? "clashes with the PageRequest, which has a size. Keep one"
            : null);
        yield return (Special.PageRequest,
            verb != Verb.Find ? noEffect
            : Returns.Kind is ResultKind.Single or ResultKind.Window ? "needs a Page, a Slice or a list to be returned"
            : null);
        yield return (Special.ScrollPosition,
            Returns.Kind != ResultKind.Window ? "needs a Window to be returned" : null);
    }
}
