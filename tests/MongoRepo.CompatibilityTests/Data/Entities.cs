using System.Net;

namespace ReleasedUser.Data;

/// <summary>What the program stores. Each call makes new instances.</summary>
public static class Entities
{
    public const string Hex = "65a1b2c3d4e5f60718293a4b";

    public static readonly Guid Token = new("00112233-4455-6677-8899-aabbccddeeff");
    public static readonly DateTime Noon = new(2024, 2, 29, 12, 30, 45, 678, DateTimeKind.Utc);

    /// <summary>Those that load exactly as they are spelt here. Targets come before what refers to them.</summary>
    public static EntitySet[] Literal() => [.. Ids(), .. Values(), .. Subtypes(), .. References(), Shops()];

    /// <summary>Those that a save completes, or that load only in part.</summary>
    public static EntitySet[] Completed() =>
    [
        EntitySet.Of(new GeneratedText("text")),
        EntitySet.Of(new GeneratedObjectId("object id")),
        EntitySet.Of(new GeneratedGuid("guid")),
        EntitySet.Of(new Reminder(1, Ref.ToId<Customer>(Hex), [Ref.ToId<Product>(1), Ref.ToId<Product>(2)])),
    ];

    private static EntitySet[] Ids() =>
    [
        EntitySet.Of<TextId>(new("65A1B2C3D4E5F60718293A4B", "upper case"), new("plain", "text"), new(Hex, "hex")),
        EntitySet.Of(new DriverObjectId(new ObjectId(Hex))),
        EntitySet.Of(new DeclaredObjectId(Hex)),
        EntitySet.Of(new GuidId(Token)),
        EntitySet.Of(new IntId(7)),
        EntitySet.Of(new LongId(7)),
        EntitySet.Of(new MarkedId("m-1", 2)),
        EntitySet.Of(new CompositeId(new Seat("B", 12))),
        EntitySet.Of(new TypedId(new TicketId(Token))),
    ];

    private static EntitySet[] Values() =>
    [
        EntitySet.Of(new Numbers(1, 200, -300, 4, 5, 6, 0.5f, 0.1, 19.90m, null, true)),
        EntitySet.Of(new Times(
            1,
            Noon,
            DateTime.SpecifyKind(Noon, DateTimeKind.Unspecified),
            new DateTimeOffset(Noon).ToOffset(TimeSpan.FromHours(2)),
            new DateOnly(2024, 2, 29),
            new TimeOnly(14, 30),
            new TimeSpan(1, 2, 3, 4))),
        EntitySet.Of(new Scalars(
            1,
            "blåbær",
            null,
            'x',
            Token,
            new ObjectId(Hex),
            [1, 2, 3],
            new Uri("urn:example:1"),
            new Version(1, 2, 3),
            IPAddress.Loopback,
            Status.Paid,
            Hold.OnHold,
            Rights.Read | Rights.Write,
            5L,
            BsonDocument.Parse("{ Kept: [1, { As: 'it is' }] }"))),
        EntitySet.Of(new Containers(
            1,
            new Part(Hex, 1),
            new Size(2, 3),
            [1, 2],
            [new Part("p", 2)],
            [[1], []],
            ["only"],
            [Status.Open, Status.Paid],
            new() { ["Plain"] = 1, ["a.b"] = 2, ["$c"] = 3, ["5%"] = 4 },
            new() { [-1] = "minus one" },
            new() { [Status.Paid] = new Part("q", 3) },
            new() { [Token] = true },
            new() { ["text"] = "t", ["number"] = 1.5, ["flag"] = true, ["date"] = Noon })),
        EntitySet.Of(new Places(1, new GeoPoint(10.75, 59.5), new GeoPolygon(new(0, 0), new(1, 0), new(1, 1)))),
        EntitySet.Of(new Marked
        {
            Id = 1,
            Renamed = "ours",
            RenamedByTheDriver = "theirs",
            AsText = 1.50m,
            Converted = new Size(4, 5),
            Rest = new BsonDocument("Unmapped", 6),
        }),
    ];

    private static EntitySet[] Subtypes() =>
    [
        EntitySet.Of(new Pet(1), new Dog(2, true), new Puppy(3, false, 8), new Cat(4, 9)),
        EntitySet.Of(new Vehicle(1), new Truck(2, 3)),
        EntitySet.Of(new Till(1, new Card("Visa"), [new Cash(0.5m)], new Puppy(5, true, 6))),
    ];

    private static EntitySet[] References()
    {
        var (ann, bob) = (new Customer(Hex, "Ann"), new Customer("bob", "Bob"));
        var (pen, ink) = (new Product(1, "pen"), new Product(2, "ink"));
        var invoice = new Invoice(Token, 12.5m);
        return
        [
            EntitySet.Of(bob, ann),
            EntitySet.Of(pen, ink),
            EntitySet.Of(invoice),
            EntitySet.Of(new Order(
                1, ann, null, invoice, [new Cat(4, 9)], new() { ["payer"] = bob }, ann, [ink, pen], [new(pen, 2)])),
        ];
    }

    private static EntitySet Shops() => EntitySet.Of(
        new Shop(1, "North", "Oslo", Noon, "Fresh bread", new GeoPoint(10, 59), new() { ["bread"] = 1 }),
        new Shop(2, "South", "Oslo", Noon.AddDays(1), "Cheese", new GeoPoint(11, 58), []),
        new Shop(3, "West", "Bergen", Noon, "Fish", new GeoPoint(5, 60), []));
}
