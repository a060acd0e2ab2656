namespace MongoRepo.IntegrationTests.Querying;

/// <summary>Templates on an entity whose fields are all stored otherwise than they are declared.</summary>
public sealed class StoredNameTests : DatabaseTest
{
    public sealed class Reversed : IMongoConverter<string>
    {
        public BsonValue Write(string value, IMongoMapper mapper) => string.Concat(value.Reverse());

        public string Read(BsonValue stored, IMongoMapper mapper) => string.Concat(stored.AsString.Reverse());
    }

    public sealed record Line([property: Field("s")] string Sku, [property: Field("q")] int Qty);

    public sealed record Person(
        int Id,
        [property: Field("n")] string Name,
        [property: Field("c")] string City,
        [property: Field("l")] List<Line> Lines,
        [property: Converter(typeof(Reversed))] string Secret = "abc",
        Line? Best = null,
        DateTimeOffset When = default,
        [property: GeoIndexed] GeoPoint? Place = null);

    public sealed record Card(string Name, string Secret);

    public sealed record CityCount([property: Id] string City, int People);

    public sealed record Basket([property: Id] Line Key, List<Line> All);

    public interface IPeople : IRepository<Person>
    {
        [Update("""
            [{ $set: { Best: { Sku: ?1, Qty: 9 }, Lines: { $concatArrays: ['$Lines', [{ Sku: ?1, Qty: 1 }]] } } }]
            """)]
        Task AddByIdAsync(int id, string sku);

        [Update("{ $set: { Secret: '?1-x' } }")]
        Task SuffixByIdAsync(int id, string secret);

        [Update("[{ $set: { Secret: { $cond: [{ $eq: ['$Name', 'ann'] }, ?1, '$Secret'] } } }]")]
        Task ChooseByIdAsync(int id, string secret);

        [Aggregation("{ $match: { Id: 1 } }", "{ $project: { Name: 1, Secret: 1 } }")]
        Task<Card> CardAsync();

        [Aggregation("{ $group: { _id: '$City', People: { $sum: 1 } } }", "{ $sort: { City: -1 } }")]
        Task<List<CityCount>> CitiesAsync();

        [Aggregation(
            "{ $group: { _id: { Sku: '$City', Qty: '$Id' }, All: { $push: { Sku: '$Name', Qty: '$Id' } } } }",
            "{ $match: { '_id.Sku': 'Oslo' } }")]
        Task<Basket> BasketAsync();

        [Aggregation(
            "{ $sort: { Id: 1 } }",
            "{ $group: { _id: 0, Top: { $first: '$$ROOT' } } }",
            "{ $project: { it: '$Top.Name' } }")]
        Task<string> FirstNameAsync();

        [Query("{ Id: 1 }", Fields = "{ Lines: { $elemMatch: { Qty: 2 } } }")]
        Task<Person> WithOneLineAsync();

        [Query("{ When: { $gt: ISODate('2020-01-01') } }", Count = true)]
        Task<int> RecentAsync();

        [Query("{ Place: { $geoWithin: { $centerSphere: [[0, 0], ?0] } } }", Count = true)]
        Task<int> WithinAsync(Distance reach);

        [Query("{ Place: { $near: { $geometry: ?0 } } }")]
        Task<Slice<Person>> NearAsync(GeoPoint point, PageRequest page);

        [Query("{ Name: { $in: ?0 } }")]
        Task<List<Person>> AmongAsync(string[]? names);
    }

    private IPeople People => Get<IPeople>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IPeople>();

    [SetUp]
    public Task Fill() => People.InsertAllAsync(
    [
        new(1, "ann", "Oslo", [new("tea", 1), new("jam", 2)], When: DateTimeOffset.UtcNow, Place: new(0, 0.001)),
        new(2, "bob", "Rome", [], Place: new(0, 1)),
        new(3, "cy", "Bern", []),
    ]);

    [Test]
    public async Task Update_ObjectsBuiltInAPipeline_HaveStoredNames()
    {
        await People.AddByIdAsync(2, "$oil");

        var bob = await People.FindByIdAsync("2");
        Assert.That(bob!.Best, Is.EqualTo(new Line("$oil", 9)));
        Assert.That(bob.Lines, Is.EqualTo([new Line("$oil", 1)]));
    }

    [Test]
    public async Task Update_ArgumentInsideTextOrAnExpression_GoesThroughTheConverter()
    {
        await People.ChooseByIdAsync(1, "one");
        await People.SuffixByIdAsync(2, "two");

        Assert.That(
            (await AllStored("person")).Select(it => it["Secret"].AsString), Is.EqualTo(["eno", "x-owt", "cba"]));
    }

    [Test]
    public async Task Aggregation_ResultsOfOtherTypes_AreFilled()
    {
        Assert.That(await People.CardAsync(), Is.EqualTo(new Card("ann", "abc")));
        Assert.That((await People.CitiesAsync()).Select(it => it.City), Is.EqualTo(["Rome", "Oslo", "Bern"]));
        Assert.That(await People.FirstNameAsync(), Is.EqualTo("ann"));
        var basket = await People.BasketAsync();
        Assert.That(basket.Key, Is.EqualTo(new Line("Oslo", 1)));
        Assert.That(basket.All, Is.EqualTo([new Line("ann", 1)]));
    }

    [Test]
    public async Task Query_FieldsDatesAndDistances_AreStoredLikeTheirMembers()
    {
        Assert.That((await People.WithOneLineAsync()).Lines, Is.EqualTo([new Line("jam", 2)]));
        Assert.That(await People.RecentAsync(), Is.EqualTo(1));
        Assert.That(await People.WithinAsync(Distance.Kilometers(1)), Is.EqualTo(1));
    }

    [Test]
    public async Task Query_PagedNearOrNullList_IsRefused()
    {
        var near = await Assert.ThrowsAsync<ArgumentException>(
            () => People.NearAsync(new(0, 0), new PageRequest(0, 1)));
        var none = await Assert.ThrowsAsync<ArgumentException>(() => People.AmongAsync(null));

        Assert.That(near.Message, Does.Contain("Use the keyword Near"));
        Assert.That(none.Message, Does.Contain("Argument 0 is null"));
    }
}
