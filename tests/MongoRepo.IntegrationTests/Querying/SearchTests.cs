namespace MongoRepo.IntegrationTests.Querying;

public sealed class SearchTests : DatabaseTest
{
    public sealed record Character(
        int Id,
        [property: TextIndexed(Weight = 2)] string Name,
        [property: TextIndexed] string Publisher,
        [property: TextScore] double Score = 0);

    public sealed record Shop(int Id, [property: GeoIndexed] GeoPoint Place, bool Open = true);

    public sealed record Zone(int Id, GeoPolygon Area);

    public interface ICharacters : IRepository<Character>
    {
        Task<List<Character>> FindAllByAsync(TextCriteria text);
        Task<Page<Character>> FindByPublisherAsync(string publisher, TextCriteria text, PageRequest page);
    }

    public interface IShops : IRepository<Shop>
    {
        Task<List<Shop>> FindByPlaceNearAsync(GeoPoint point);
        Task<Page<GeoResult<Shop>>> FindByOpenTrueAndPlaceNearAsync(GeoPoint point, Distance limit, PageRequest page);
        Task<List<Shop>> FindByPlaceNearAsync(GeoPoint point, Distance? least, Distance? greatest);
        Task<long> CountByPlaceNearAsync(GeoPoint point, Distance? least, Distance? greatest);
        Task<long> CountByPlaceNearOrOpenFalseAsync(GeoPoint point, Distance limit);
        Task<int[]> FindIdByPlaceWithinOrderByIdAsync(GeoBox box);
        Task<int[]> FindIdByPlaceWithinOrderByIdAsync(GeoPolygon polygon);
    }

    public interface IZones : IRepository<Zone>
    {
        Task<bool> ExistsByAreaIntersectsAsync(GeoPoint point);
    }

    private static readonly GeoPolygon Square = new(new(0.5, -1), new(2.5, -1), new(2.5, 1), new(0.5, 1));

    private ICharacters Characters => Get<ICharacters>();

    private IShops Shops => Get<IShops>();

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddRepository<ICharacters>().AddRepository<IShops>().AddRepository<IZones>();

    [Test]
    public async Task Text_GivesTheBestFirstWithAScoreThatIsNeverStored()
    {
        await AddCharacters();

        var found = await Characters.FindAllByAsync(TextCriteria.MatchingAny("captain marvel"));
        await Characters.SaveAllAsync(found);

        Assert.That(found.Select(it => it.Name), Is.EqualTo(["Captain Marvel", "Thanos"]));
        Assert.That(found[0].Score, Is.GreaterThan(found[1].Score));
        Assert.That((await AllStored("character")).Exists(stored => stored.Contains("Score")), Is.False);
    }

    [Test]
    public async Task Text_WithAConditionAndAnOrderByScore_Pages()
    {
        await AddCharacters();

        var page = await Characters.FindByPublisherAsync(
            "Marvel", TextCriteria.MatchingAny("marvel", "joker"), new PageRequest(0, 1, Sort.By("Score")));

        Assert.That((page.Items.Single().Name, page.TotalCount), Is.EqualTo(("Thanos", 2)));
    }

    [Test]
    public async Task Text_QuotesAndDashes_AreSyntaxOnlyWhenAskedFor()
    {
        await AddCharacters();

        Assert.That(await Ids(TextCriteria.MatchingAny("marvel", "-thanos")), Is.EqualTo([1, 3]));
        Assert.That(await Ids(TextCriteria.MatchingAny("\"captain marvel\"")), Is.EqualTo([1, 3]));
        Assert.That(await Ids(TextCriteria.MatchingAny("marvel").Excluding("thanos")), Is.EqualTo([1]));
        Assert.That(await Ids(TextCriteria.MatchingPhrase("captain marvel")), Is.EqualTo([1]));
        Assert.That(await Ids(TextCriteria.MatchingAny("joker").CaseSensitive()), Is.Empty);

        async Task<int[]> Ids(TextCriteria text) =>
            [.. (await Characters.FindAllByAsync(text)).Select(it => it.Id).Order()];
    }

    [Test]
    public async Task Search_WithNoIndex_NamesTheAttribute()
    {
        await Store("character", "{}");
        await Store("shop", "{}");
        var template = Container(options => options.CreateIndexes = false).GetRequiredService<IMongoTemplate>();

        var text = await Assert.ThrowsAsync<MongoRepoException>(
            () => template.GetRepository<ICharacters>().FindAllByAsync(TextCriteria.MatchingAny("a")));
        var geo = await Assert.ThrowsAsync<MongoRepoException>(
            () => template.GetRepository<IShops>().FindByPlaceNearAsync(new(0, 0)));

        Assert.That(text.Message, Does.Contain("[TextIndexed]"));
        Assert.That(geo.Message, Does.Contain("[GeoIndexed]"));
    }

    [Test]
    public async Task GeoPoint_IsStoredAsGeoJsonAndReadFromEveryForm()
    {
        await Store("shop", "{ _id: 1, Place: [1, 2] }", "{ _id: 2, Place: { x: 1, y: 2 } }");
        await Shops.SaveAsync(new Shop(3, new GeoPoint(1, 2)));

        Assert.That((await Shops.FindAllAsync()).Select(it => it.Place), Is.All.EqualTo(new GeoPoint(1, 2)));
        Assert.That((await AllStored("shop"))[2]["Place"], Bson.Is("{ type: 'Point', coordinates: [1.0, 2.0] }"));
        Assert.That(() => new GeoPoint(40, -120), Throws.Exception.Message.Contains("swapped"));
    }

    // On the equator, a degree is 111 km.
    [TestCase(100, 250, new[] { 1, 2 })]
    [TestCase(200, null, new[] { 2, 3 })]
    [TestCase(0, 100, new[] { 0 })]
    [TestCase(null, 200, new[] { 0, 1 })]
    public async Task Near_WithTwoDistances_FindsWhatLiesBetweenThem(int? least, int? greatest, int[] degrees)
    {
        await Shops.InsertAllAsync(Enumerable.Range(0, 4).Select(degree => new Shop(9 - degree, new(degree, 0))));
        var origin = new GeoPoint(0, 0);

        var found = await Shops.FindByPlaceNearAsync(origin, Kilometers(least), Kilometers(greatest));
        var count = await Shops.CountByPlaceNearAsync(origin, Kilometers(least), Kilometers(greatest));

        Assert.That(found.Select(shop => shop.Place.Longitude), Is.EqualTo(degrees));
        Assert.That(count, Is.EqualTo(degrees.Length));
        await Assert.ThrowsAsync<ArgumentException>(
            () => Shops.FindByPlaceNearAsync(origin, Kilometers(2), Kilometers(1)));

        static Distance? Kilometers(int? length) => length is { } given ? Distance.Kilometers(given) : null;
    }

    [Test]
    public async Task Near_OrdersCombinesCountsAndPages()
    {
        await AddShops();
        var (point, reach) = (new GeoPoint(3, 0), Distance.Kilometers(350));

        var page = await Shops.FindByOpenTrueAndPlaceNearAsync(point, reach, new PageRequest(0, 2));

        Assert.That((await Shops.FindByPlaceNearAsync(point)).Select(it => it.Id), Is.EqualTo([3, 2, 1, 0, 4]));
        Assert.That(page.Items.Select(it => it.Item.Id), Is.EqualTo([3, 1]));
        Assert.That(page.Items[1].Distance.TotalKilometers, Is.EqualTo(222.6).Within(0.1));
        Assert.That(page.TotalCount, Is.EqualTo(3));
        Assert.That(await Shops.CountByPlaceNearOrOpenFalseAsync(point, Distance.Meters(1)), Is.EqualTo(2));
    }

    [Test]
    public async Task WithinAndIntersects_FollowTheirShapes()
    {
        await AddShops();
        await Get<IZones>().SaveAsync(new Zone(1, Square));

        Assert.That(await Shops.FindIdByPlaceWithinOrderByIdAsync(Square), Is.EqualTo([1, 2]));
        Assert.That(await InBox(-0.5, 1.5), Is.EqualTo([0, 1]));
        Assert.That(await InBox(170, 0.5), Is.EqualTo([0, 4]), "The box crosses the date line.");
        Assert.That(await Get<IZones>().ExistsByAreaIntersectsAsync(new(1, 0)), Is.True);
        Assert.That(await Get<IZones>().ExistsByAreaIntersectsAsync(new(3, 0)), Is.False);
        Assert.That((await Get<IZones>().FindAllAsync())[0].Area, Is.EqualTo(Square));

        Task<int[]> InBox(double west, double east) =>
            Shops.FindIdByPlaceWithinOrderByIdAsync(new GeoBox(new(west, -1), new(east, 1)));
    }

    private async Task AddCharacters() => await Characters.InsertAllAsync(
        [new(1, "Captain Marvel", "Marvel"), new(2, "Joker", "DC"), new(3, "Thanos", "Marvel")]);

    private async Task AddShops() => await Shops.InsertAllAsync(
        [new(0, new(0, 0)), new(1, new(1, 0)), new(2, new(2, 0), Open: false), new(3, new(3, 0)), new(4, new(179, 0))]);
}
