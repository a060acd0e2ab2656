namespace MongoRepo.Querying.Grammar;

/// <summary>A method whose name has exactly one reading that fits its entity and its signature.</summary>
/// <param name="Subject">What stands before <c>By</c>.</param>
/// <param name="Criteria">What stands after it.</param>
/// <param name="Signature">The return type and the parameters.</param>
/// <param name="Selected">The property whose values are returned or counted, or null for whole rows.</param>
internal sealed record DerivedMethod(Subject Subject, Criteria Criteria, Signature Signature, IQueryProperty? Selected)
{
    /// <summary>What works, but probably not as its author means it.</summary>
    public IReadOnlyList<Fault> Doubts { get; init; } = [];

    /// <summary>The <c>Near</c> that orders the rows by distance. Any other is only a filter.</summary>
    public Condition? Nearest =>
        Subject is { Verb: Verb.Find, IsDistinct: false } && Selected is null
        && Signature.Returns.Kind != ResultKind.Window && !Signature.Has(Special.TextCriteria)
        && !Criteria.Conditions.Any(each => each.StartsAlternative)
            ? Criteria.Conditions.FirstOrDefault(each => each.Keyword == Keyword.Near)
            : null;
}
