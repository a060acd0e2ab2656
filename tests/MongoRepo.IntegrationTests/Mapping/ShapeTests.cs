using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Collections.ObjectModel;
using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Bson.Serialization.Options;

namespace MongoRepo.IntegrationTests.Mapping;

public sealed class ShapeTests : DatabaseTest
{
    public enum Color
    {
        Red,
        Green,
    }

    public sealed record Box<T>(int Id, T Value);

    public readonly record struct Point(int X, int Y);

    public readonly struct Money(decimal amount)
    {
        public decimal Amount { get; } = amount;
    }

    public sealed class Bound(string name, int size = 7)
    {
        public string? Id { get; }
        public string Name { get; } = name.ToUpperInvariant();
        public int Size { get; } = size;
        public string Note { get; set; } = "none";
        [Version] public long Version { get; }
    }

    public abstract class Named
    {
        public abstract string Name { get; }
        public virtual string Secret { get; set; } = "s";
    }

    public sealed class Login(string name, string password, int qty = 1) : Named
    {
        public int Id { get; set; } = 1;
        public override string Name { get; } = name;
        [Transient] public override string Secret { get; set; } = "s";
        public string Password { get; private set; } = $"hash({password})";
        public int Quantity { get; } = qty;
    }

    public sealed record Settings
    {
        public int Id { get; init; }
        public required string Owner { get; init; }
        public int Retries { get; init; } = 3;
        public List<string> Tags { get; init; } = ["default"];
    }

    public sealed class Marked
    {
        [Field("secret")] private string _secret = "s";

        [Id] public int Key { get; set; }
        public string Id { get; set; } = "plain";
        [Field("n")] public string Name { get; set; } = "x";
        [Transient] public Action? Callback { get; set; }
        [BsonIgnore] public int Ignored { get; set; }
        [BsonElement("e")][BsonRepresentation(BsonType.String)] public List<Color> Colors { get; set; } = [Color.Green];
        [BsonIgnoreIfNull] public string? Absent { get; set; }
        [BsonIgnoreIfDefault] public int Zero { get; set; }
        [BsonDefaultValue(5)] public int Five { get; set; }
        [Field] public List<int> Items { get; } = [];
        [BsonDictionaryOptions(DictionaryRepresentation.ArrayOfDocuments)]
        public Dictionary<int, string> Pairs { get; set; } = new() { [1] = "a" };

        public string Reveal() => _secret;

        public void Hide(string secret) => _secret = secret;
    }

    private static IEnumerable<TestCaseData> Values()
    {
        yield return Case<int[]>([1, 2], "[1, 2]");
        yield return Case<List<string?>>(["a", null], "['a', null]");
        yield return Case<IList<int>>(new[] { 1 }, "[1]");
        yield return Case<IReadOnlyList<int>>([1], "[1]");
        yield return Case(Enumerable.Range(1, 2), "[1, 2]");
        yield return Case<HashSet<int>>([1], "[1]");
        yield return Case<IReadOnlySet<int>>(new SortedSet<int> { 1 }, "[1]");
        yield return Case<SortedSet<int>>([2, 1], "[1, 2]");
        yield return Case(new ReadOnlyCollection<int>([1]), "[1]");
        yield return Case(new ReadOnlySet<int>(new HashSet<int> { 1 }), "[1]");
        yield return Case<ObservableCollection<int>>([1], "[1]");
        yield return Case(new Queue<int>([1, 2]), "[1, 2]");
        yield return Case(new Stack<int>([1, 2]), "[1, 2]");
        yield return Case<ImmutableArray<int>>([1, 2], "[1, 2]");
        yield return Case<IImmutableList<Point>>([new(1, 2)], "[{ X: 1, Y: 2 }]");
        yield return Case<ImmutableHashSet<int>>([1], "[1]");
        yield return Case(ImmutableStack.Create(1, 2), "[1, 2]");
        yield return Case(Enumerable.Range(1, 1).ToFrozenSet(), "[1]");
        yield return Case<List<List<int>>>([[1], []], "[[1], []]");
        yield return Case(new[,] { { 1, 2 } }, "[[1, 2]]");
        yield return Case(new Dictionary<string, Point> { ["a"] = new(1, 2) }, "{ a: { X: 1, Y: 2 } }");
        yield return Case<IDictionary<int, int>>(new SortedDictionary<int, int> { [4] = 2 }, "{ '4': 2 }");
        yield return Case<IReadOnlyDictionary<Color, int>>(
            new Dictionary<Color, int> { [Color.Green] = 2 }, "{ Green: 2 }");
        yield return Case(ImmutableDictionary<string, int>.Empty.Add("a", 1), "{ a: 1 }");
        yield return Case(new Dictionary<string, int> { ["a"] = 1 }.AsReadOnly(), "{ a: 1 }");
        yield return Case(new Dictionary<string, object> { ["a"] = 1, ["b"] = "x" }, "{ a: 1, b: 'x' }");
        yield return Case<int?>(null, "null");
        yield return Case<Point?>(new Point(1, 2), "{ X: 1, Y: 2 }");
        yield return Case<Color?>(Color.Green, "1");
        yield return Case(new Money(1.50m), "{ Amount: NumberDecimal('1.50') }");
        yield return Case(decimal.MaxValue, "NumberDecimal('9.999999999999999999999999999999999E+6144')");
        yield return Case(new byte[] { 1 }, "BinData(0, 'AQ==')");
        yield return Case((1, Guid.Empty), $"[1, UUID('{Guid.Empty}')]");
        yield return Case(KeyValuePair.Create("a", Guid.Empty), $"{{ k: 'a', v: UUID('{Guid.Empty}') }}");
        yield return Case(new BsonDocument("a", 1), "{ a: 1 }");
    }

    [TestCaseSource(nameof(Values))]
    public async Task Save_EachKindOfValue_IsStoredPlainlyAndReadBack<T>(Box<T> box, string stored)
    {
        await Repository<Box<T>>().SaveAsync(box);

        Assert.That((await Stored("box"))["Value"], Bson.Is(stored));
        Assert.That((await Repository<Box<T>>().FindByIdAsync("1"))!.Value, Is.EqualTo(box.Value));
    }

    [Test]
    public async Task Save_ConstructorBoundClass_SetsIdAndVersionThroughTheirFields()
    {
        var saved = await Repository<Bound>().SaveAsync(new Bound("a", 2) { Note = "kept" });
        var read = (await Repository<Bound>().FindByIdAsync(saved.Id!))!;

        Assert.That(
            (read.Id, read.Name, read.Size, read.Note, read.Version), Is.EqualTo((saved.Id, "A", 2, "kept", 1)));
    }

    [Test]
    public async Task Find_ConstructorChangesOrRenamesItsArguments_GivesWhatWasStored()
    {
        await Repository<Login>().InsertAsync(new Login("n", "pw", 7));

        var read = (await Repository<Login>().FindAllAsync())[0];

        Assert.That((read.Name, read.Password, read.Quantity), Is.EqualTo(("n", "hash(pw)", 7)));
        Assert.That((await Stored("login")).Names, Is.EquivalentTo(["_id", "Name", "Password", "Quantity"]));
    }

    [Test]
    public async Task Find_FieldsAreMissing_ConstructorsAndInitialisersGiveTheDefaults()
    {
        await Store("bound", "{ _id: 'b', Name: 'lower', Unknown: 1 }");
        await Store("settings", "{ _id: 1, Owner: 'o' }");

        var bound = (await Repository<Bound>().FindAllAsync())[0];
        var settings = (await Repository<Settings>().FindAllAsync())[0];

        Assert.That((bound.Name, bound.Size, bound.Note), Is.EqualTo(("LOWER", 7, "none")));
        Assert.That((settings.Owner, settings.Retries, settings.Tags.Single()), Is.EqualTo(("o", 3, "default")));
    }

    [Test]
    public async Task Insert_OurAttributesAndTheDrivers_AreAllHonoured()
    {
        var marked = new Marked { Key = 4, Ignored = 9, Items = { 8 } };
        marked.Hide("hidden");

        await Repository<Marked>().InsertAsync(marked);

        Assert.That(await Stored("marked"), Bson.Is("""
            { _id: 4, Id: 'plain', n: 'x', e: ['Green'], Five: 0, Pairs: [{ k: 1, v: 'a' }], Items: [8],
              secret: 'hidden' }
            """));
        await Raw("marked").UpdateOneAsync("{}", "{ $unset: { Five: 1 } }");
        var read = (await Repository<Marked>().FindByIdAsync("4"))!;
        Assert.That((read.Reveal(), read.Five, read.Items.Single(), read.Pairs[1]), Is.EqualTo(("hidden", 5, 8, "a")));
    }

    private static TestCaseData Case<T>(T value, string stored) =>
        new TestCaseData(new Box<T>(1, value), stored).SetArgDisplayNames($"{typeof(T)}");
}
