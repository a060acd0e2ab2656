namespace MongoRepo;

/// <summary>One page of results, without the cost of counting them all.</summary>
public sealed class Slice<T>(IReadOnlyList<T> items, bool hasNext)
{
    /// <summary>The results on this page.</summary>
    public IReadOnlyList<T> Items { get; } = items;

    /// <summary>Whether a later page holds results.</summary>
    public bool HasNext { get; } = hasNext;
}
