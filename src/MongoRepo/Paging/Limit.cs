namespace MongoRepo;

/// <summary>As a parameter of a query method, the most results that it gives.</summary>
public sealed record Limit
{
    /// <summary>Creates a limit of at least 1.</summary>
    public Limit(int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        Count = count;
    }

    /// <summary>The most results.</summary>
    public int Count { get; }
}
