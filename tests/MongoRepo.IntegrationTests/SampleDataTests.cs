namespace MongoRepo.IntegrationTests;

/// <summary>The expected answers were computed from the files, without MongoDB.</summary>
public sealed class SampleDataTests : DatabaseTest
{
    public sealed record Address(string Street1, string? Street2, string City, string State);

    public sealed record Location(Address Address, [property: GeoIndexed] GeoPoint Geo);

    public sealed record StateCount([property: Id] string State, int Count);

    [Document("theaters")]
    public sealed record Theater(string Id, int TheaterId, Location Location);

    [Document("accounts")]
    public sealed record Account(ObjectId Id, [property: Field("account_id")] int Number, int Limit, string[] Products);

    public sealed record Tier([property: Field("id")] string Id, bool Active);

    [Document("customers")]
    public sealed record Customer(
        string Id,
        DateTime Birthdate,
        List<int> Accounts,
        bool? Active,
        [property: Field("tier_and_details")] Dictionary<string, Tier> Tiers);

    public sealed record TierName(string Tier);

    [Document("customers")]
    public sealed record Narrow(
        string Id,
        string Name,
        [property: Field("tier_and_details")] Dictionary<string, TierName> Tiers);

    [Document("customers")]
    public sealed record Holder(string Id, [property: DocumentReference(Key = "Number")] List<Account> Accounts);

    public interface ITheaters : IRepository<Theater>
    {
        Task<long> CountByLocationAddressStateAsync(string state);
        Task<string[]> FindDistinctLocationAddressStateByAsync();
        Task<long> CountByLocationAddressCityIgnoreCaseAsync(string city);
        Task<long> CountByLocationAddressCityStartingWithAsync(string prefix);
        Task<long> CountByTheaterIdBetweenAsync(int low, int high);
        Task<long> CountByLocationAddressStreet2IsNullAsync();
        Task<List<GeoResult<Theater>>> FindByLocationGeoNearAsync(GeoPoint point, Distance limit);
        Task<long> CountByLocationGeoWithinAsync(GeoCircle circle);

        [Aggregation("{ $sortByCount: '$Location.Address.State' }", "{ $limit: ?top }")]
        Task<List<StateCount>> LargestStatesAsync(int top);
    }

    public interface IAccounts : IRepository<Account>
    {
        Task<long> CountByProductsContainingAsync(string product);
        Task<Account?> FindByNumberAsync(int number);
    }

    public interface ICustomers : IRepository<Customer>
    {
        Task<long> CountByBirthdateBeforeAsync(DateTime limit);
        Task<long> CountByTiersIsEmptyAsync();
        Task<long> CountByActiveExistsAsync(bool exists);
    }

    protected override void Configure(MongoRepoOptions options) => options.Mapping.FieldNaming = FieldNaming.CamelCase;

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddRepository<ITheaters>().AddRepository<IAccounts>().AddRepository<ICustomers>();

    [Test]
    public async Task Theaters_GiveTheKnownAnswers()
    {
        await Load("theaters");
        var theaters = Get<ITheaters>();
        var counts = new List<(string State, long Count)>();
        foreach (var state in await theaters.FindDistinctLocationAddressStateByAsync())
        {
            counts.Add((state, await theaters.CountByLocationAddressStateAsync(state)));
        }

        Assert.That(await theaters.FindAllAsync(), Has.Count.EqualTo(1564));
        Assert.That(
            counts.OrderByDescending(each => each.Count).Take(4),
            Is.EqualTo([("CA", 169L), ("TX", 160L), ("FL", 111L), ("NY", 81L)]));
        Assert.That(await theaters.CountByLocationAddressCityIgnoreCaseAsync("houston"), Is.EqualTo(22));
        Assert.That(await theaters.CountByLocationAddressCityStartingWithAsync("San "), Is.EqualTo(46));
        Assert.That(await theaters.CountByTheaterIdBetweenAsync(1000, 1100), Is.EqualTo(83));
        Assert.That(await theaters.CountByLocationAddressStreet2IsNullAsync(), Is.EqualTo(1197));
    }

    [Test]
    public async Task Theaters_ByDistanceAndByPipeline_GiveTheKnownAnswers()
    {
        await Load("theaters");
        var theaters = Get<ITheaters>();
        var (point, reach) = (new GeoPoint(-73.9855, 40.758), Distance.Kilometers(10));

        var near = await theaters.FindByLocationGeoNearAsync(point, reach);

        Assert.That(near, Has.Count.EqualTo(14));
        Assert.That(near[0].Item.TheaterId, Is.EqualTo(1908));
        Assert.That(near[0].Distance.TotalMeters, Is.EqualTo(353).Within(1));
        Assert.That(await theaters.CountByLocationGeoWithinAsync(new GeoCircle(point, reach)), Is.EqualTo(14));
        Assert.That(
            await theaters.LargestStatesAsync(2), Is.EqualTo(new StateCount[] { new("CA", 169), new("TX", 160) }));
    }

    [Test]
    public async Task Accounts_GiveTheKnownAnswers()
    {
        await Load("accounts");
        var accounts = Get<IAccounts>();

        Assert.That(await accounts.CountAsync(), Is.EqualTo(1746));
        Assert.That(accounts.AsQueryable().Sum(account => account.Limit), Is.EqualTo(17_383_000));
        Assert.That(await accounts.CountByProductsContainingAsync("Commodity"), Is.EqualTo(720));
        await Assert.ThrowsAsync<NonUniqueResultException>(() => accounts.FindByNumberAsync(627788));
    }

    [Test]
    public async Task Customers_GiveTheKnownAnswers()
    {
        await Load("customers");
        var customers = Get<ICustomers>();
        var all = await customers.StreamAllAsync().ToListAsync();

        Assert.That(all, Has.Count.EqualTo(500));
        Assert.That(await customers.CountByBirthdateBeforeAsync(DateTime.UnixEpoch), Is.EqualTo(51));
        Assert.That(await customers.CountByTiersIsEmptyAsync(), Is.EqualTo(267));
        Assert.That(await customers.CountByActiveExistsAsync(true), Is.EqualTo(1));
        Assert.That(all.Sum(customer => customer.Accounts.Count), Is.EqualTo(1746));
        Assert.That(all.SelectMany(customer => customer.Tiers).Count(tier => tier.Key != tier.Value.Id), Is.Zero);
    }

    [Test]
    public async Task Customers_SavedThroughAClassOfThreeFields_StayExactlyAsTheyWere()
    {
        await Load("customers");
        var before = await AllStored("customers");

        await Repository<Narrow>().SaveAllAsync(await Repository<Narrow>().FindAllAsync());

        Assert.That(Sent("update")["updates"].AsBsonArray, Has.Count.EqualTo(500));
        Assert.That(new BsonArray(await AllStored("customers")), Bson.Is(new BsonArray(before)));
    }

    [Test]
    public async Task Customers_LoadWithTheirAccountsInTwoFinds_OnceTheDuplicateIsGone()
    {
        await Load("customers");
        await Load("accounts");
        var error = await Assert.ThrowsAsync<NonUniqueResultException>(() => Repository<Holder>().FindAllAsync());
        await Raw("accounts").DeleteOneAsync("{ account_id: 627788 }");
        Commands.Clear();

        var holders = await Repository<Holder>().FindAllAsync();

        Assert.That(error.Message, Does.StartWith("Holder.Accounts refers to its target by Account.Number, but two"));
        Assert.That(Commands.Named("find"), Has.Count.EqualTo(2));
        Assert.That(holders.Sum(holder => holder.Accounts.Count), Is.EqualTo(1746));
    }

    [Test]
    public async Task Files_ImportedTwiceThroughTheirClasses_AreStoredWithEveryValue()
    {
        await Import<Theater>("theaters");
        await Import<Account>("accounts");
        await Import<Customer>("customers");

        async Task Import<T>(string name)
            where T : class
        {
            var lines = SharedData.Lines(name).Select(BsonDocument.Parse).OrderBy(line => line["_id"]).ToList();
            Assert.That(await Template.ImportJsonAsync<T>(SharedData.PathOf(name)), Is.EqualTo(lines.Count));
            Assert.That(await Template.ImportJsonAsync<T>(SharedData.PathOf(name)), Is.Zero);
            Assert.That(Sorted(new BsonArray(await AllStored(name))), Bson.Is(Sorted(new BsonArray(lines))));
        }
    }

    private static BsonValue Sorted(BsonValue value) => value switch
    {
        BsonDocument fields => new BsonDocument(
            fields.OrderBy(field => field.Name).Select(field => new BsonElement(field.Name, Sorted(field.Value)))),
        BsonArray items => new BsonArray(items.Select(Sorted)),
        _ => value,
    };

    private Task Load(string name) => Store(name, SharedData.Lines(name));
}
