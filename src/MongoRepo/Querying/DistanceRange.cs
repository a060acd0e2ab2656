namespace MongoRepo.Querying;

/// <summary>How far from its point a <c>Near</c> looks. Either end may be open.</summary>
internal readonly struct DistanceRange
{
    public DistanceRange(Distance? least, Distance? greatest)
    {
        if (least?.TotalMeters > greatest?.TotalMeters)
        {
            throw new ArgumentException("Near takes the least distance first, and then the greatest. Swap them.");
        }

        // A least distance of 0 leaves nothing out, not even the point itself.
        Least = least?.TotalMeters > 0 ? least : null;
        Greatest = greatest;
    }

    public Distance? Least { get; }

    public Distance? Greatest { get; }
}
