namespace MongoRepo;

/// <summary>The places within a distance of a point.</summary>
/// <param name="Center">The point.</param>
/// <param name="Radius">The distance.</param>
public sealed record GeoCircle(GeoPoint Center, Distance Radius);

/// <summary>The places between two meridians and two parallels. It may cross the 180th meridian.</summary>
public sealed record GeoBox
{
    /// <summary>Creates a box from two of its corners.</summary>
    public GeoBox(GeoPoint southWest, GeoPoint northEast)
    {
        ArgumentNullException.ThrowIfNull(southWest);
        ArgumentNullException.ThrowIfNull(northEast);
        SouthWest = southWest;
        NorthEast = southWest.Latitude <= northEast.Latitude
            ? northEast
            : throw new ArgumentException("The second corner lies south of the first. Swap them.", nameof(northEast));
    }

    /// <summary>The lower left corner.</summary>
    public GeoPoint SouthWest { get; }

    /// <summary>The upper right corner.</summary>
    public GeoPoint NorthEast { get; }
}

/// <summary>A result of <c>Near</c>, with how far away it is.</summary>
/// <param name="Item">The entity, or its projection.</param>
/// <param name="Distance">Its distance from the query's point.</param>
public sealed record GeoResult<T>(T Item, Distance Distance);
