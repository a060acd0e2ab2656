using System.Collections.Immutable;
using System.Net;
using MongoDB.Bson.Serialization.Attributes;

namespace ReleasedUser.Data;

public enum Status
{
    Open,
    Paid,
}

public enum Hold
{
    None,

    [Field("ON_HOLD")]
    OnHold,
}

[Flags]
public enum Rights
{
    None = 0,
    Read = 1,
    Write = 2,
}

public sealed record Numbers(
    int Id,
    byte Tiny,
    short Small,
    int Whole,
    uint Natural,
    long Large,
    float Ratio,
    double Measure,
    decimal Money,
    int? Absent,
    bool Flag);

public sealed record Times(
    int Id,
    DateTime Utc,
    DateTime Unspecified,
    DateTimeOffset Offset,
    DateOnly Day,
    TimeOnly Hour,
    TimeSpan Span);

public sealed record Scalars(
    int Id,
    string Text,
    string? Nothing,
    char Letter,
    Guid Token,
    ObjectId Key,
    byte[] Bytes,
    Uri Link,
    Version Release,
    IPAddress Address,
    Status Status,
    Hold Hold,
    Rights Rights,
    object Anything,
    BsonDocument Raw);

public sealed record Part(string Id, int Count);

public readonly record struct Size(int Width, int Height);

public sealed record Containers(
    int Id,
    Part Embedded,
    Size Size,
    int[] Array,
    List<Part> List,
    IReadOnlyList<int[]> Nested,
    HashSet<string> Set,
    ImmutableList<Status> Immutable,
    Dictionary<string, int> ByText,
    Dictionary<int, string> ByNumber,
    Dictionary<Status, Part> ByEnum,
    Dictionary<Guid, bool> ByGuid,
    Dictionary<string, object> Untyped);

public sealed record Places(int Id, GeoPoint Point, GeoPolygon Area);

public sealed class Marked
{
    [Field("secret")]
    private readonly string _secret = "kept";

    public int Id { get; set; }

    [Field("n")]
    public string? Renamed { get; set; }

    [BsonElement("e")]
    public string? RenamedByTheDriver { get; set; }

    [BsonRepresentation(BsonType.String)]
    public decimal AsText { get; set; }

    [BsonIgnoreIfDefault]
    public int Omitted { get; set; }

    [Converter(typeof(SizeAsArray))]
    public Size Converted { get; set; }

    [Transient]
    public string Secret => _secret;

    [ExtraFields]
    public BsonDocument Rest { get; set; } = [];
}

public sealed class SizeAsArray : IMongoConverter<Size>
{
    public BsonValue Write(Size value, IMongoMapper mapper) => new BsonArray { value.Width, value.Height };

    public Size Read(BsonValue stored, IMongoMapper mapper) => new(stored[0].AsInt32, stored[1].AsInt32);
}
