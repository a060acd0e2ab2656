using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Bson.Serialization.Options;

namespace MongoRepo.Scenarios.Linq;

public interface IShape
{
    int Sides { get; }
}

public sealed record Square(int Sides, [property: Field("len")] int Length) : IShape;

public sealed record Circle(int Sides, Kind Fill) : IShape;

public readonly record struct Size(int Width, [property: Field("h")] int Height);

/// <summary>Has the types of members that an order lacks.</summary>
public sealed class Gadget
{
    public int Id { get; set; }
    public Kind? State { get; set; }
    public List<Kind> History { get; set; } = [];
    public Guid? Owner { get; set; }
    [BsonRepresentation(BsonType.String)] public Guid Key { get; set; }
    [BsonRepresentation(BsonType.String)] public Kind Label { get; set; }
    public long Big { get; set; }
    public float Ratio { get; set; }
    public char Grade { get; set; }
    public DateOnly Day { get; set; }
    public List<DateTime> Checks { get; set; } = [];
    public HashSet<int> Codes { get; set; } = [];
    public IReadOnlyList<Address> Stops { get; set; } = [];
    public List<List<int>> Grid { get; set; } = [];
    public (int Low, Kind Kind) Span { get; set; }
    public Size Size { get; set; }
    public IShape Shape { get; set; } = null!;
    public List<IShape> Shapes { get; set; } = [];
    public Dictionary<string, Address> Sites { get; set; } = [];

    [BsonDictionaryOptions(DictionaryRepresentation.ArrayOfDocuments)]
    public Dictionary<Kind, int> Pairs { get; set; } = [];

    public static List<Gadget> All() =>
    [
        .. Enumerable.Range(1, 6).Select(n => new Gadget
        {
            Id = n,
            State = n % 4 == 0 ? null : (Kind)(n % 3),
            History = [(Kind)(n % 3), Kind.Open],
            Owner = n % 3 == 0 ? null : Data.Serial(n % 2),
            Key = Data.Serial(n),
            Label = (Kind)(n % 2),
            Big = n * 3_000_000_000L,
            Ratio = n / 4f,
            Grade = (char)('a' + n),
            Day = new DateOnly(2024, 3, n),
            Checks = [Data.Start.AddDays(n), Data.Start.AddDays(n * 2)],
            Codes = [n, n + 2],
            Stops = [new() { City = $"c{n % 2}", PostCode = n }, new() { City = "end", PostCode = 9 - n }],
            Grid = [[n, 1], [2]],
            Span = (n % 2, (Kind)(n % 3)),
            Size = new(n, n * 2),
            Shape = ShapeOf(n),
            Shapes = [ShapeOf(n), ShapeOf(n / 2)],
            Sites = new() { ["home"] = new() { City = $"c{n % 3}", PostCode = n } },
            Pairs = new() { [(Kind)(n % 3)] = n },
        }),
    ];

    private static IShape ShapeOf(int n) => n % 2 == 0 ? new Square(4, n) : new Circle(0, (Kind)(n % 3));
}
