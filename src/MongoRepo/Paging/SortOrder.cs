namespace MongoRepo;

/// <summary>One key of a <see cref="Sort"/>.</summary>
/// <param name="Property">A property's name, or a dotted path of them.</param>
/// <param name="IsDescending">Whether the largest value comes first.</param>
public sealed record SortOrder(string Property, bool IsDescending);
