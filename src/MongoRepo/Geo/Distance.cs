using System.Globalization;

namespace MongoRepo;

/// <summary>A length on the Earth's surface.</summary>
public readonly record struct Distance
{
    private const double MetersPerMile = 1609.344;

    private Distance(double meters) => TotalMeters = double.IsFinite(meters) && meters >= 0
        ? meters
        : throw new ArgumentOutOfRangeException(nameof(meters), "A distance is a finite number, and not negative.");

    /// <summary>The length in meters.</summary>
    public double TotalMeters { get; }

    /// <summary>The length in kilometers.</summary>
    public double TotalKilometers => TotalMeters / 1000;

    /// <summary>The length in statute miles.</summary>
    public double TotalMiles => TotalMeters / MetersPerMile;

    /// <summary>So many meters.</summary>
    public static Distance Meters(double meters) => new(meters);

    /// <summary>So many kilometers.</summary>
    public static Distance Kilometers(double kilometers) => new(kilometers * 1000);

    /// <summary>So many statute miles.</summary>
    public static Distance Miles(double miles) => new(miles * MetersPerMile);

    /// <summary>The length in meters, with its unit.</summary>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{TotalMeters:0.###} m");
}
