using MongoDB.Bson.Serialization.Attributes;

namespace MongoRepo.IntegrationTests.Repositories;

public sealed class SaveLosesNothingTests : DatabaseTest
{
    public sealed class Item
    {
        public string? Name { get; set; }
    }

    public record struct Point(int X);

    public sealed class Holder
    {
        public int Id { get; set; }
        public Item? One { get; set; }
        public List<Item>? Many { get; set; }
        public Dictionary<string, Item>? Keyed { get; set; }
        public Point? Spot { get; set; }
        public List<Point>? Route { get; set; }
    }

    public sealed class Open
    {
        public int Id { get; set; }
        public string? Name { get; set; }
        [BsonExtraElements] public BsonDocument? Rest { get; set; }
    }

    protected override void Configure(MongoRepoOptions options) => options.Mapping.OmitNulls = true;

    [Test]
    public async Task Save_DetachedEntity_SetsAndUnsetsOnlyMappedFields()
    {
        await Store("holder", "{ _id: 1, Other: 5, One: { Name: 'a' }, _t: 'Foreign' }");

        await Repository<Holder>().SaveAsync(new Holder { Id = 1, Many = [] });

        Assert.That(await Stored("holder"), Bson.Is("{ _id: 1, Other: 5, _t: 'Foreign', Many: [] }"));
        Assert.That(Sent("update")["updates"][0], Bson.Is("""
            { q: { _id: 1 }, u: { $set: { Many: [] }, $unset: { One: '', Keyed: '', Spot: '', Route: '' },
              $setOnInsert: { _id: 1 } }, upsert: true }
            """));
    }

    [Test]
    public async Task Save_LoadedEntity_UnknownEmbeddedFieldsStayWithTheirObjects()
    {
        await Store("holder", """
            { _id: 1, One: { a: 1, Name: 'one', z: 2 }, Many: [{ Name: 'x', m: 1 }, { Name: 'y', m: 2 }],
              Keyed: { k: { deep: { er: true }, Name: 'k' } } }
            """);
        var holder = (await Repository<Holder>().FindByIdAsync("1"))!;
        holder.One!.Name = "changed";
        holder.Many = [new Item { Name = "new" }, holder.Many![1]];

        await Repository<Holder>().SaveAsync(holder);

        Assert.That(await Stored("holder"), Bson.Is("""
            { _id: 1, One: { a: 1, Name: 'changed', z: 2 }, Many: [{ Name: 'new' }, { Name: 'y', m: 2 }],
              Keyed: { k: { deep: { er: true }, Name: 'k' } } }
            """));
    }

    [Test]
    public async Task Save_LoadedEntity_UnknownFieldsOfStructsSurviveEditsAndMoves()
    {
        await Store(
            "holder", "{ _id: 1, Spot: { X: 1, z: 9 }, Route: [{ X: 1, z: 1 }, { X: 2, z: 2 }, { X: 3, z: 3 }] }");
        var holder = (await Repository<Holder>().FindByIdAsync("1"))!;
        holder.Spot = new Point(5);
        holder.Route = [new Point(2), new Point(1), new Point(30)];

        await Repository<Holder>().SaveAsync(holder);

        Assert.That(await Stored("holder"), Bson.Is(
            "{ _id: 1, Spot: { X: 5, z: 9 }, Route: [{ X: 2, z: 2 }, { X: 1, z: 1 }, { X: 30, z: 3 }] }"));
    }

    [Test]
    public async Task Save_EntityThatLinqBuiltFromSomeFields_IsRefused()
    {
        await Store("holder", "{ _id: 1, One: { Name: 'kept' } }");
        var part = Repository<Holder>().AsQueryable().Select(holder => new Holder { Id = holder.Id }).Single();

        var error = await Assert.ThrowsAsync<MappingException>(() => Repository<Holder>().SaveAsync(part));

        Assert.That(error.Message, Does.Contain("only some of its fields"));
    }

    [Test]
    public async Task Save_CatchAllMember_SetsAddsAndRemovesItsFields()
    {
        await Store("open", "{ _id: 1, Name: 'n', gone: 1, kept: 2, 'odd.name': 3 }");
        var open = (await Repository<Open>().FindByIdAsync("1"))!;
        open.Rest!.Remove("gone");
        open.Rest["brief"] = 4;

        await Repository<Open>().SaveAsync(open);
        open.Rest.Remove("brief");
        open.Rest["added"] = 5;
        await Repository<Open>().SaveAsync(open);
        open.Rest["odd.name"] = 6;

        await Assert.ThrowsAsync<MappingException>(() => Repository<Open>().SaveAsync(open));
        Assert.That(await Stored("open"), Bson.Is("{ _id: 1, Name: 'n', kept: 2, 'odd.name': 3, added: 5 }"));
    }
}
