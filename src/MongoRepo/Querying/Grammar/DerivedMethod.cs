namespace MongoRepo.Querying.Grammar;

/// <summary>A method whose name has exactly one reading that fits its entity and its signature.</summary>
/// <param name="Subject">What stands before <c>By</c>.</param>
/// <param name="Criteria">What stands after it.</param>
/// <param name="Signature">The return type and the parameters.</param>
/// <param name="Selected">The property whose values are returned or counted, or null for whole rows.</param>
internal sealed record DerivedMethod(Subject Subject, Criteria Criteria, Signature Signature, IQueryProperty? Selected);
