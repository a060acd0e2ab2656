namespace MongoRepo.Scenarios.Linq;

/// <summary>The same entities each time, as new instances. Ids are ObjectIds and text, mixed.</summary>
public static class Data
{
    public static readonly DateTime Start = new(2024, 3, 1, 10, 0, 0, DateTimeKind.Utc);

    private static readonly string[] Titles = ["Anvil", "bolt cutter", "Chain", " drill ", "Easel", "file"];
    private static readonly string[] Cities = ["oslo", "lima", "pune"];
    private static readonly string[] Tags = ["red", "big", "new", "old"];

    public static string Hex(int number) => $"{(number % 4 == 0 ? "ab" : "65")}00000000000000000000{number:x2}";

    public static string OrderId(int number) => number % 2 == 0 ? Hex(number) : $"ord-{number:00}";

    public static string CustomerId(int number) => number % 2 == 0 ? Hex(100 + number) : $"cus-{number}";

    public static Guid Serial(int number) => new(number, 1, 2, [3, 4, 5, 6, 7, 8, 9, 10]);

    public static List<Order> Orders() => [.. Enumerable.Range(1, 12).Select(Order)];

    public static List<Customer> Customers() =>
    [
        .. Enumerable.Range(1, 5).Select(n => new Customer
        {
            Id = CustomerId(n),
            Name = $"name {n}",
            Standing = (Kind)(n % 3),
            MentorName = n == 1 ? null : $"name {n - 1}",
        }),
    ];

    public static List<Depot> Depots() =>
    [
        .. Enumerable.Range(1, 4).Select(n => new Depot
        {
            Id = Serial(n),
            No = n * 2,
            Capacity = n * 100,
            Site = new() { City = Cities[n % 3], PostCode = n },
        }),
    ];

    public static List<Pet> Pets() =>
    [
        new Dog { Id = Hex(201), Name = "rex", No = 1, BarkVolume = 7, Walked = At(5, offset: 9) },
        new Cat { Id = "tom", Name = "tom", No = 1, Mood = Kind.Paid },
        new Puppy { Id = Hex(203), Name = "bit", No = 2, BarkVolume = 2, Weeks = 9, Walked = At(5, offset: -4) },
        new Cat { Id = Hex(204), Name = "zoe", No = 3, Mood = Kind.Open },
        new Pet { Id = "fish", Name = "fish", No = 4 },
        new Dog { Id = "max", Name = "max", No = 4, BarkVolume = 5, Walked = At(3, offset: 0) },
    ];

    public static DateTimeOffset At(int hours, int offset) =>
        new DateTimeOffset(Start.AddHours(hours)).ToOffset(TimeSpan.FromHours(offset));

    private static Order Order(int n) => new()
    {
        Id = OrderId(n),
        Title = Titles[n % 6],
        No = n,
        Rank = n % 3 == 0 ? null : n % 5,
        Total = n * 2.5m,
        Weight = n * 1.25,
        Rush = n % 3 == 1,
        Kind = (Kind)(n % 3),
        Serial = Serial(n % 6),
        At = Start.AddDays(n * 17 % 40).AddHours(n),
        Closed = n % 4 == 0 ? null : Start.AddDays((n * 17 % 40) + n),
        When = At(n % 5, offset: n - 6),
        Due = At(n % 3, offset: 6 - n),
        CustomerId = n == 7 ? null : CustomerId(n % 7),
        RootId = OrderId(n > 8 ? n : (n % 4) + 1),
        Batch = Hex(n % 3 * 2),
        Batches = [Hex(n % 4 * 2), Hex(12)],
        Related = [OrderId(n % 3 == 0 ? n : 1), OrderId(2)],
        Tags = [.. Tags.Skip(n % 3).Take(n % 4)],
        Marks = [n, n % 4, 7],
        Ship = n % 5 == 0 ? null : new() { City = Cities[n % 3], PostCode = n * 10 },
        Lines =
            [.. Enumerable.Range(1, (n % 3) + 1).Select(i => new Line($"s{i}", i * n, (Kind)((i + n) % 3), Serial(i)))],
        Pay = Payment(n),
        Refunds = [.. Enumerable.Range(n, n % 3).Select(Payment)],
        ByName = new() { ["a"] = n % 3, [Tags[n % 4]] = n },
        ByKind = new() { [Kind.Open] = n % 3, [n % 2 == 0 ? Kind.Paid : Kind.Shipped] = n },
        ByUser = new() { [Serial(1)] = n % 4, [Serial(2 + (n % 2))] = n },
        ByYear = new() { [2020] = Tags[n % 4], [2021 + (n % 2)] = "x" },
    };

    private static Payment Payment(int n) => n % 2 == 0
        ? new Card { Amount = n, Brand = n % 4 == 0 ? "visa" : "amex", State = (Kind)(n % 3) }
        : new Cash { Amount = n, Till = $"t{n % 3}" };
}
