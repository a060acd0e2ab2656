namespace MongoRepo.Querying.Grammar;

/// <summary>What each verb can return.</summary>
internal static class ResultRules
{
    /// <summary>Whether the words before <c>By</c> are to be tried as a property.</summary>
    public static bool MaySelect(Subject subject, ReturnShape returns, IQueryProperty entity) => subject.Verb switch
    {
        Verb.Find => returns is { Row: not null, HasDistances: false } && !returns.Row.Accepts(entity.Type),
        Verb.Count => subject.IsDistinct,
        _ => false,
    };

    /// <summary>Whether the result can be nothing but a property's values.</summary>
    public static bool NeedsSelection(Subject subject, ReturnShape returns) =>
        subject.Verb == Verb.Count || !returns.Row!.MayProject();

    public static IEnumerable<Fault> Check(DerivedMethod method, IQueryProperty entity)
    {
        var (subject, criteria, signature, selected) = method;
        if (CheckReturn(method, entity) is { } wrong)
        {
            yield return new Fault(FaultKind.ReturnType, wrong);
        }

        if (subject.IsDistinct && selected is null
            && !(MaySelect(subject, signature.Returns, entity)
                && (subject.Description.Length > 0 || !NeedsSelection(subject, signature.Returns))))
        {
            yield return new Fault(
                FaultKind.Name,
                "Whole entities are always distinct. Name a property and return its values, as in " +
                "FindDistinctCityByState, or remove Distinct.");
        }

        if (signature.Returns.HasDistances && method.Nearest is null)
        {
            yield return new Fault(
                FaultKind.ReturnType,
                "A GeoResult needs a Near in the name, with no Or, Distinct, Window or TextCriteria beside it.");
        }

        if (subject.Verb == Verb.Delete && (subject.Limit is not null || signature.Has(Special.Limit))
            && criteria.Conditions.Any(each => each.Keyword == Keyword.Near))
        {
            yield return new Fault(FaultKind.Name, "A delete has no order by distance. Find the nearest first.");
        }

        if (criteria.Conditions.Any(each => each.Keyword == Keyword.Near &&
            each.Property.ValueType.IsOneOf("GeoPolygon") && !ReferenceEquals(each, method.Nearest)))
        {
            yield return new Fault(
                FaultKind.Name, "The distance to a polygon is known only to a plain Find. Use that, or Intersects.");
        }

        if (subject.IsDistinct && selected is null && signature.Returns.Kind == ResultKind.Window)
        {
            yield return new Fault(FaultKind.ReturnType, "Distinct rows have no position. Return a Page or a Slice.");
        }

        if (subject.Verb is Verb.Count or Verb.Exists or Verb.Update && criteria.Order.Count > 0)
        {
            yield return new Fault(FaultKind.Name, $"OrderBy has no effect on {subject.Verb}. Remove it.");
        }

        if (subject.Verb == Verb.Exists && subject.Limit is not null)
        {
            yield return new Fault(FaultKind.Name, "First and Top have no effect on Exists. Remove them.");
        }

        if (subject.IsDistinct && selected is not null && criteria.Order.Any(key => key.Property.Path != selected.Path))
        {
            yield return new Fault(FaultKind.Name, $"Distinct values of {selected.Path} can be ordered only by it.");
        }
    }

    /// <summary>FindTopRatedByCity gives one row, which is hardly what a list was declared for.</summary>
    public static IEnumerable<Fault> Doubts(DerivedMethod method, string name)
    {
        if (method.Subject.LimitBeforeWords is not { } words)
        {
            yield break;
        }

        var word = new NameText(name)[words];
        var returns = method.Signature.Returns;
        var expectsMany = returns.Kind is not (ResultKind.Single or ResultKind.Nothing)
            || method.Subject.Verb == Verb.Count
            || (method.Subject.Verb != Verb.Find && word == "Top");
        if (expectsMany)
        {
            yield return new Fault(
                FaultKind.Doubt,
                $"{word} with no number limits this method to one match. Write {word}1 if that is meant, or else " +
                $"use another word than {word}.")
            {
                Words = words,
            };
        }
    }

    private static string? CheckReturn(DerivedMethod method, IQueryProperty entity)
    {
        var (subject, _, signature, selected) = method;
        var returns = signature.Returns;
        var isEntities = returns.Item?.Accepts(entity.Type) == true;
        var given = returns.Result?.Name ?? "nothing";
        var name = entity.Type.Name;
        return subject.Verb switch
        {
            Verb.Count => returns.IsNumber ? null : $"Count gives long or int, not {given}.",
            Verb.Exists => returns.IsBoolean ? null : $"Exists gives bool, not {given}.",
            Verb.Delete or Verb.Update when returns.Kind == ResultKind.Nothing || returns.IsNumber || returns.IsBoolean
                => null,
            Verb.Update => $"An update gives nothing, a count or a bool, not {given}.",
            Verb.Delete when !isEntities || returns.Kind is not (ResultKind.Single or ResultKind.Collection) =>
                $"Delete gives nothing, a count, a bool, one {name} or a list of them, not {given}.",
            _ when returns.Kind == ResultKind.Single && (subject.Limit > 1 || signature.Has(Special.Limit)) =>
                $"The limit allows many results, but the method returns one {given}. Return a list, or use First.",
            _ when selected is not null => CheckValues(returns, selected),
            _ => isEntities || returns.Item?.MayProject() == true
                ? null
                : $"Find gives one {name}, or a list, array, set, Page, Slice, Window or IAsyncEnumerable of them, " +
                    $"not {given}. For one property's values, name it: FindCityBy...",
        };
    }

    private static string? CheckValues(ReturnShape returns, IQueryProperty selected) => returns switch
    {
        _ when !returns.Row!.Holds(selected.ValueType) =>
            $"The values of {selected.Path} are {selected.ValueType.Name}, not {returns.Row!.Name}.",
        { Kind: ResultKind.Window } => "A Window holds whole rows. For a property's values, return a Page or a Slice.",
        { Kind: ResultKind.Single, Row: { IsValueType: true } row } when !row.IsNullable() =>
            $"With no match there is no {row.Name} to return. Make it nullable.",
        _ => null,
    };
}
