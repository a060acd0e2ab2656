namespace MongoRepo.IntegrationTests.Querying;

public sealed class DeclaredQueryTests : DatabaseTest
{
    public sealed record Line(string Product, int Quantity);

    public sealed record Sale(int Id, string Buyer, int Total, List<Line> Lines, [property: Version] int Version = 0);

    public sealed record BuyerTotal([property: Id] string Buyer, int Spent);

    public interface ISales : IRepository<Sale>
    {
        [Query("{ Total: { $gte: ?least }, 'Lines.Product': ?1 }", Sort = "{ Total: -1 }")]
        Task<List<Sale>> LargeAsync(int least, string product);

        [Query("{ Buyer: ?0 }", Fields = "{ Buyer: 1 }")]
        Task<Sale?> FindFirstByNameAsync(string buyer);

        [Query("{}", Fields = "{ Total: 1 }", Sort = "{ Id: 1 }")]
        int[] Totals();

        [Query("{ Buyer: { $in: ?0 } }", Count = true)]
        Task<long> HowManyAsync(string[] buyers);

        [Query("{ Buyer: /^?0/i }", Exists = true)]
        Task<bool> AnyStartingAsync(string prefix);

        [Query("{ Total: { $lt: ?0 } }", Delete = true)]
        Task<long> PurgeAsync(int below);

        [Query("{ ?key: ?value }")]
        Task<List<Sale>> ChosenAsync(string key, string value);

        [Query("{ Buyer: ?0 }")]
        Task<List<Sale>> UntypedAsync(BsonValue value);

        [Query("{ Total: { $gt: 0 } }")]
        Task<Page<Sale>> PagedAsync(PageRequest page);

        [Update("{ $inc: { Total: ?1 }, $push: { Lines: ?line } }")]
        Task<long> AddByBuyerAsync(string buyer, int amount, Line line);

        [Query("{ Id: ?id }")]
        [Update("[{ $set: { Buyer: { $concat: ['$Buyer', ?suffix] } } }]")]
        Task<bool> AppendAsync(int id, string suffix);

        [Aggregation("{ $group: { _id: '$Buyer', Spent: { $sum: '$Total' } } }")]
        Task<Page<BuyerTotal>> SpendingAsync(PageRequest page);

        [Aggregation("{ $unwind: '$Lines' }", "{ $group: { _id: null, n: { $sum: '$Lines.Quantity' } } }")]
        Task<int?> PiecesAsync();

        [Aggregation("[{ $match: { Total: { $gt: ?0 } } }, { $sort: { Total: 1 } }]")]
        IAsyncEnumerable<Sale> Above(int total);

        [QueryOptions(
            Collation = "{ locale: 'en', strength: 2 }",
            Hint = "_id_",
            MaxTimeSeconds = 9,
            ReadPreference = "primaryPreferred")]
        Task<List<Sale>> FindByBuyerAsync(string buyer);
    }

    private ISales Sales => Get<ISales>();

    protected override void Configure(MongoRepoOptions options) => options.Mapping.FieldNaming = FieldNaming.CamelCase;

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<ISales>();

    [SetUp]
    public Task Fill() => Sales.InsertAllAsync(
    [
        new(1, "ann", 10, [new("tea", 1)]),
        new(2, "ann", 30, [new("tea", 2), new("jam", 4)]),
        new(3, "bob", 20, [new("tea", 8)]),
        new(4, "cy", 5, []),
    ]);

    [Test]
    public async Task Query_WithPropertyNames_SendsStoredNames()
    {
        Assert.That((await Sales.LargeAsync(20, "tea")).Select(sale => sale.Id), Is.EqualTo([2, 3]));
        Assert.That(Sent("find"), Bson.Is("""
            { find: 'sale', filter: { total: { $gte: 20 }, 'lines.product': 'tea' }, sort: { total: -1 },
              readConcern: { level: 'majority' } }
            """));
    }

    [Test]
    public async Task Query_WithFields_GivesAnEntityThatCannotBeSaved()
    {
        var partial = (await Sales.FindFirstByNameAsync("bob"))!;

        Assert.That((partial.Buyer, partial.Total), Is.EqualTo(("bob", 0)));
        await Assert.ThrowsAsync<MappingException>(() => Sales.SaveAsync(partial));
        Assert.That(Sales.Totals(), Is.EqualTo([10, 30, 20, 5]));
    }

    [Test]
    public async Task Query_OtherForms_CountTestPageAndDelete()
    {
        Assert.That(await Sales.HowManyAsync(["ann", "cy"]), Is.EqualTo(3));
        Assert.That(await Sales.AnyStartingAsync("BO"), Is.True);
        Assert.That(await Sales.AnyStartingAsync(".*"), Is.False);
        Assert.That((await Sales.PagedAsync(new PageRequest(0, 3))).TotalCount, Is.EqualTo(4));
        Assert.That(await Sales.PurgeAsync(20), Is.EqualTo(2));
    }

    [Test]
    public async Task Query_Arguments_AreNeverSyntax()
    {
        Assert.That(await Sales.ChosenAsync("Buyer", "bob"), Has.Count.EqualTo(1));
        Assert.That(await Sales.UntypedAsync(new BsonDocument("$ne", "")), Is.Empty);
        Assert.That(await Sales.UntypedAsync(new BsonRegularExpression(".")), Is.Empty);
        await Assert.ThrowsAsync<ArgumentException>(() => Sales.ChosenAsync("$where", "true"));
        await Assert.ThrowsAsync<ArgumentException>(() => Sales.ChosenAsync("secret", ""));
    }

    [Test]
    public async Task Update_FromTheName_ChangesEveryMatchAndRaisesVersions()
    {
        Assert.That(await Sales.AddByBuyerAsync("ann", 7, new Line("gum", 1)), Is.EqualTo(2));

        Assert.That(Sent("update")["updates"][0], Bson.Is("""
            { q: { buyer: 'ann' },
              u: { $inc: { total: 7, version: 1 }, $push: { lines: { $each: [{ product: 'gum', quantity: 1 }] } } },
              multi: true }
            """));
    }

    [Test]
    public async Task Update_Pipeline_KeepsADollarStringAString()
    {
        Assert.That(await Sales.AppendAsync(3, "$total"), Is.True);

        var sale = (await Sales.FindByIdAsync("3"))!;
        Assert.That((sale.Buyer, sale.Version), Is.EqualTo(("bob$total", 2)));
    }

    [Test]
    public async Task Aggregation_GivesPagesValuesAndEntities()
    {
        var page = await Sales.SpendingAsync(new PageRequest(0, 2, Sort.ByDescending("Spent")));

        Assert.That(page.Items, Is.EqualTo(new BuyerTotal[] { new("ann", 40), new("bob", 20) }));
        Assert.That(page.TotalCount, Is.EqualTo(3));
        Assert.That(await Sales.PiecesAsync(), Is.EqualTo(15));
        Assert.That(await Sales.Above(10).Select(sale => sale.Id).ToListAsync(), Is.EqualTo([3, 2]));
    }

    [Test]
    public async Task Options_OnAMethod_ReachTheServer()
    {
        Assert.That(await Sales.FindByBuyerAsync("ANN"), Has.Count.EqualTo(2));
        Assert.That(Sent("find"), Bson.Is("""
            { find: 'sale', filter: { buyer: 'ANN' }, hint: '_id_', maxTimeMS: 9000,
              collation: { locale: 'en', strength: 2 }, readConcern: { level: 'majority' } }
            """));
        Assert.That(Commands.Named("find")[0].Body["$readPreference"]["mode"], Bson.Is("'primaryPreferred'"));
    }
}
