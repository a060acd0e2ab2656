using System.Dynamic;
using static MongoRepo.IntegrationTests.Mapping.ShapeTests;

namespace MongoRepo.IntegrationTests.Mapping;

/// <summary>What is stored is read back, so that a load and a save leave the document as it was.</summary>
public sealed class ReadBackTests : DatabaseTest
{
    public interface IFigure;

    public record struct Square(int Side) : IFigure;

    public sealed class Basket(int id, List<string> lines)
    {
        private readonly List<string> _lines = lines;
        private readonly Dictionary<string, int> _counts = [];

        public int Id { get; } = id;
        public IReadOnlyList<string> Lines => _lines;
        [Field] public IReadOnlyDictionary<string, int> Counts => _counts;
        [Field] public int Size => _lines.Count;

        public void Count(string line) => _counts[line] = 1;
    }

    public sealed class Captured(string name, DateTime now) : IFigure
    {
        public string Name => name;
        public DateTime Created { get; set; } = now;
    }

    [Test]
    public async Task ReadOnlyViewOfAPrivateCollection_IsFilled()
    {
        var basket = new Basket(1, ["a"]);
        basket.Count("a");
        await Template.SaveAsync(basket);

        await Template.SaveAsync((await Template.FindByIdAsync<Basket>(1))!);

        Assert.That(await Stored("basket"), Bson.Is("{ _id: 1, Counts: { a: 1 }, Lines: ['a'], Size: 1 }"));
    }

    [Test]
    public async Task SubtypeWithAMemberThatCannotBeFilled_IsNeitherWrittenNorRead()
    {
        var box = new Box<IFigure>(2, new Captured("n", DateTime.UnixEpoch));
        await Store("box", "{ _id: 1, Value: { _t: 'Captured', Name: 'n' } }");

        var writing = await Assert.ThrowsAsync<MappingException>(() => Template.SaveAsync(box));
        var reading = await Assert.ThrowsAsync<MappingException>(() => Template.FindByIdAsync<Box<IFigure>>(1));

        Assert.That(new[] { writing.Message, reading.Message }, Is.All.Contains("Captured.Name would be stored, but"));
    }

    [Test]
    public Task Struct_BehindAnInterface_KeepsUnknownFields() =>
        LoadAndSave<List<IFigure>>("[{ _t: 'Square', Side: 1, Unknown: 3 }]");

    [Test]
    public Task Struct_InATuple_KeepsUnknownFields() => LoadAndSave<(int, Square)>("[1, { Side: 1, Unknown: 3 }]");

    [Test]
    public Task Struct_InAGrid_KeepsUnknownFields() => LoadAndSave<Square[,]>("[[{ Side: 1, Unknown: 3 }]]");

    [Test]
    public async Task Object_GuidsInItsCollections_RoundTrip()
    {
        var id = Guid.Parse("00000000-0000-0000-0000-000000000007");
        var loose = new ExpandoObject();
        loose.TryAdd("id", id);
        List<object> values = [id, new List<Guid> { id }, new Dictionary<string, object> { ["id"] = id }, loose];

        await Template.SaveAsync(new Box<object>(1, values));
        var read = (List<object>)(await Template.FindByIdAsync<Box<object>>(1))!.Value;

        Assert.That(read, Is.EqualTo(values));
        Assert.That(read.Select(value => value.GetType()), Is.EqualTo(values.Select(value => value.GetType())));
    }

    [Test]
    public async Task Object_Collections_HaveTheDriversForm()
    {
        var loose = new ExpandoObject();
        loose.TryAdd("list", new List<object> { 1 });
        List<object> values =
            [new[] { DateTime.UnixEpoch }, new Dictionary<string, object> { ["a"] = new object[] { "b" } }, loose];

        await Template.SaveAsync(new Box<object>(1, values));

        var byDriver = new Dictionary<string, object> { ["Value"] = values }.ToBsonDocument();
        Assert.That((await Stored("box"))["Value"], Bson.Is(byDriver["Value"]));
    }

    [Test]
    public async Task Object_HoldsAClassOfTheApplication_SaysWhatToDeclare()
    {
        var error = await Assert.ThrowsAsync<MappingException>(
            () => Template.SaveAsync(new Box<object>(1, new Square(1))));

        Assert.That(error.Message, Does.Contain("cannot hold a Square").And.Contain("Declare the member"));
    }

    private async Task LoadAndSave<T>(string value)
    {
        await Store("box", $"{{ _id: 1, Value: {value} }}");

        await Template.SaveAsync((await Template.FindByIdAsync<Box<T>>(1))!);

        Assert.That((await Stored("box"))["Value"], Bson.Is(value));
    }
}
