namespace MongoRepo;

/// <summary>The results after a <see cref="ScrollPosition"/>. Unlike a page, it has no rows to skip.</summary>
public sealed class Window<T>(IReadOnlyList<T> items, bool hasNext, ScrollPosition next)
{
    /// <summary>The results in this window.</summary>
    public IReadOnlyList<T> Items { get; } = items;

    /// <summary>Whether more results follow.</summary>
    public bool HasNext { get; } = hasNext;

    /// <summary>The position after the last result; for an empty window, the position that it started at.</summary>
    public ScrollPosition Next { get; } = next;
}
