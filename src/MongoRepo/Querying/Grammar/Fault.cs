namespace MongoRepo.Querying.Grammar;

internal enum FaultKind
{
    Name,
    Ambiguity,
    UnknownProperty,
    Parameters,
    ReturnType,
    Template,

    /// <summary>The method works, but is probably a mistake.</summary>
    Doubt,
}

/// <summary>A stretch of a method's name.</summary>
internal readonly record struct Words(int Start, int Length)
{
    public int End => Start + Length;

    public static Words Between(int start, int end) => new(start, end - start);
}

/// <summary>A mistake in a method: its cause and its fix, and where it stands.</summary>
internal sealed record Fault(FaultKind Kind, string Message)
{
    /// <summary>The words of the name that are at fault.</summary>
    public Words? Words { get; init; }

    /// <summary>What those words should most likely be.</summary>
    public string? Replacement { get; init; }

    /// <summary>The index of the parameter that is at fault.</summary>
    public int? Parameter { get; init; }
}
