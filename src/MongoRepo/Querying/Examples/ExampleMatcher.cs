namespace MongoRepo;

/// <summary>How much of a stored string has to be the probe's.</summary>
public enum StringMatching
{
    /// <summary>All of it.</summary>
    Exact,

    /// <summary>Its start.</summary>
    StartingWith,

    /// <summary>Its end.</summary>
    EndingWith,

    /// <summary>Any part.</summary>
    Containing,
}

/// <summary>How the properties of a probe are compared.</summary>
public sealed record ExampleMatcher
{
    private ExampleMatcher()
    {
    }

    /// <summary>Every property that is set has to match.</summary>
    public static ExampleMatcher All { get; } = new();

    /// <summary>One property that is set has to match.</summary>
    public static ExampleMatcher Any { get; } = new() { MatchesAny = true };

    internal bool MatchesAny { get; init; }

    internal bool IgnoresCase { get; init; }

    internal StringMatching Strings { get; init; }

    internal IReadOnlyList<string> Ignored { get; init; } = [];

    internal IReadOnlyList<string> Included { get; init; } = [];

    /// <summary>Compares strings in this way. Ids and converted members are always compared whole.</summary>
    public ExampleMatcher WithStrings(StringMatching matching) => this with { Strings = matching };

    /// <summary>Compares strings without regard to case.</summary>
    public ExampleMatcher IgnoringCase() => this with { IgnoresCase = true };

    /// <summary>Leaves out these properties, or dotted paths of them.</summary>
    public ExampleMatcher Ignoring(params IEnumerable<string> paths) => this with { Ignored = [.. Ignored, .. paths] };

    /// <summary>Compares these properties even where they are null, empty, 0 or false.</summary>
    public ExampleMatcher Including(params IEnumerable<string> paths) =>
        this with { Included = [.. Included, .. paths] };
}
