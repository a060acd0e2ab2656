namespace MongoRepo.Querying.Grammar;

internal enum Verb
{
    Find,
    Count,
    Exists,
    Delete,
    Update,
}

/// <summary>What stands before <c>By</c>.</summary>
/// <param name="Verb">What is done with the matches.</param>
/// <param name="IsDistinct">Whether <c>Distinct</c> is asked for.</param>
/// <param name="Limit">The number that <c>First</c> or <c>Top</c> gives.</param>
/// <param name="Description">The remaining words. They matter only where they name the property to return.</param>
internal sealed record Subject(Verb Verb, bool IsDistinct, int? Limit, Words Description)
{
    /// <summary>A First or Top that has no number and is followed by words, to which it may belong.</summary>
    public Words? LimitBeforeWords { get; init; }
}

internal sealed record Condition(IQueryProperty Property, Keyword Keyword, Words Words)
{
    public bool IgnoresCase { get; init; }

    /// <summary>Whether <c>Or</c> stands before it.</summary>
    public bool StartsAlternative { get; init; }
}

internal sealed record Ordering(IQueryProperty Property, bool? IsDescending);

/// <summary>One reading of what stands after <c>By</c>.</summary>
internal sealed record Criteria(IReadOnlyList<Condition> Conditions, IReadOnlyList<Ordering> Order, bool AllIgnoreCase)
{
    public static readonly Criteria None = new([], [], AllIgnoreCase: false);

    /// <summary>How often two keys of the order follow each other with no direction between them.</summary>
    public int RunOnKeys => Order.Take(Order.Count - 1).Count(key => key.IsDescending is null);

    public override string ToString()
    {
        var conditions = Conditions.Select((each, index) =>
            (index == 0 ? "" : each.StartsAlternative ? "Or " : "And ") + $"{each.Property.Path} {each.Keyword}");
        var order = Order.Select(key => $"OrderBy {key.Property.Path}");
        return string.Join(" ", conditions.Concat(order));
    }
}
