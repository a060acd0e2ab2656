using System.Collections.Immutable;
using CsCheck;
using MongoDB.Bson.Serialization;

namespace MongoRepo.IntegrationTests.Mapping;

public sealed class StoredFormProperties : DatabaseTest
{
    public enum Level : long
    {
        Low,
        High = 5_000_000_000,
    }

    public class Piece
    {
        public string? Id { get; set; }
        public float Weight { get; set; }
    }

    public sealed class Gear : Piece
    {
        public byte Teeth { get; set; }
    }

    public sealed record Numbers(
        int Whole,
        long Large,
        double Real,
        decimal Exact,
        short Small,
        char Letter,
        Level Level);

    public sealed record Times(DateTime At, DateTimeOffset Offset, TimeSpan Span, DateOnly Day, TimeOnly Time);

    public sealed class Plain
    {
        public string? Text { get; set; }
        public ObjectId Id { get; set; }
        public bool? Flag { get; set; }
        public Numbers? Numbers { get; init; }
        public Times? Times { get; init; }
        public byte[]? Bytes { get; set; }
        public List<Piece?>? Pieces { get; set; }
        public Dictionary<string, ImmutableArray<int>>? Table { get; set; }
        public int Computed => Text?.Length ?? 0;
    }

    [Test]
    public async Task PlainClass_RandomValues_IsStoredAndReadExactlyAsByTheDriver()
    {
        var plains = Plains().Cases(300).ToList();

        await Repository<Plain>().SaveAllAsync(plains);

        var stored = (await AllStored("plain")).ToDictionary(document => document["_id"].AsObjectId);
        var read = (await Repository<Plain>().FindAllAsync()).ToDictionary(plain => plain.Id);
        foreach (var plain in plains)
        {
            Assert.That(stored[plain.Id], Bson.Is(ByDriver(plain)));
            Assert.That(
                ByDriver(read[plain.Id]), Bson.Is(ByDriver(BsonSerializer.Deserialize<Plain>(stored[plain.Id]))));
        }
    }

    private static BsonDocument ByDriver(Plain plain) =>
        plain.ToBsonDocument(args: new BsonSerializationArgs { SerializeIdFirst = true });

    private static Gen<Plain> Plains()
    {
        var text = Gen.OneOf(Gen.String[Gen.Char["az09 é\"{$."], 0, 8], Gen.Const("5ca4bbc7a2dd94ee5816238c"));
        var numbers = Gen.Select(Gen.Int, Gen.Long, Gen.Double, Gen.Decimal, Gen.Short, Gen.Char, Gen.Enum<Level>(),
            (a, b, c, d, e, f, g) => new Numbers(a, b, c, d, e, f, g));
        var times = Gen.Select(Gen.DateTime, Gen.DateTimeOffset, Gen.TimeSpan, Gen.DateOnly, Gen.TimeOnly,
            (a, b, c, d, e) => new Times(DateTime.SpecifyKind(a, DateTimeKind.Utc), b, c, d, e));
        var piece = Gen.Select(text, Gen.Float, Gen.Byte, (id, weight, teeth) =>
            teeth % 2 == 0 ? new Piece { Id = id, Weight = weight } : new Gear { Weight = weight, Teeth = teeth });
        var table =
            Gen.Dictionary(Gen.String[Gen.Char.AlphaNumeric, 1, 5], Gen.Int.Array[0, 3].Select(ImmutableArray.Create));

        return Gen.Select(
            text.Null(), Gen.Bool.Nullable(), numbers.Null(), times.Null(), Gen.Byte.Array[0, 5].Null(),
            piece.Null().List[0, 3].Null(), table[0, 3].Null(),
            (a, b, c, d, e, f, g) =>
                new Plain { Text = a, Flag = b, Numbers = c, Times = d, Bytes = e, Pieces = f, Table = g });
    }
}
