namespace MongoRepo.Querying.Grammar;

/// <summary>What a method's <c>[Query]</c> says.</summary>
/// <param name="Filter">The filter's text, or null where none is given.</param>
/// <param name="Verb">What Count, Exists, Delete or an <c>[Update]</c> asks for, if any is there.</param>
/// <param name="HasFields">Whether it has Fields.</param>
/// <param name="HasSort">Whether it has a Sort.</param>
internal sealed record DeclaredQuery(string? Filter, Verb? Verb, bool HasFields, bool HasSort)
{
    /// <summary>The one property that its Fields select, where the method returns that property's values.</summary>
    public IQueryProperty? Selected { get; init; }

    /// <summary>Whether the method's templates have a placeholder for each of its value parameters.</summary>
    public bool UsesEveryArgument { get; init; }

    /// <summary>Whether it has no condition of its own.</summary>
    public bool IsUnfiltered => Filter is null || string.Concat(Filter.Where(each => !char.IsWhiteSpace(each))) == "{}";
}
