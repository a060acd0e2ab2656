using System.ComponentModel.DataAnnotations;
using System.Text.Json;

namespace MongoRepo.IntegrationTests.Saving;

/// <summary>The targets that a cascade must not write.</summary>
[TestFixture(false)]
[TestFixture(true)]
public sealed class CascadeTargetTests(bool tracks) : DatabaseTest
{
    public sealed class Shopper
    {
        public string? Id { get; set; }
        public string? Name { get; set; }
        public int Credit { get; set; }
        public bool IsActive { get; set; } = true;
        public Guid Token { get; set; } = Guid.NewGuid();
        public DateTime Joined { get; set; } = DateTime.UtcNow;
        public DateTime Expires { get; set; } = DateTime.UtcNow.AddDays(30);
        public long SeenAt { get; set; } = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        public List<string> Tags { get; set; } = [];
    }

    public sealed class Shop
    {
        public Shop(string id) => (Id, Slug) = (id, $"shop-{id}");

        private Shop()
        {
        }

        public string Id { get; set; } = "";
        public string? Slug { get; set; }
    }

    public sealed record Coupon(
        string Id, [property: Required] string Code, [property: Version] int Version = 0, int Percent = 10);

    public sealed class Basket
    {
        public string? Id { get; set; }
        [DbRef(Cascade = CascadeType.Save)] public Shopper? Shopper { get; set; }
        [DocumentReference(Cascade = CascadeType.Save)] public List<Ref<Coupon>> Coupons { get; set; } = [];
        [DbRef(Cascade = CascadeType.Save)] public Shop? Shop { get; set; }
        [DbRef(Cascade = CascadeType.Insert)] public List<Shopper> Guests { get; set; } = [];
    }

    private const string Ann = "{ _id: 's1', Name: 'Ann', Credit: 5 }";

    protected override void Configure(MongoRepoOptions options) =>
        (options.TrackChanges, options.ValidateOnSave) = (tracks, true);

    [TestCase("""{ "id": "s1" }""", true)]
    [TestCase("""{ "id": "s1", "name": "", "tags": null }""", true)]
    [TestCase("""{ "id": "s1", "credit": 1 }""", false)]
    [TestCase("""{ "id": "s1", "isActive": false }""", false)]
    [TestCase("""{ "id": "s1", "joined": "2001-01-01T00:00:00Z" }""", false)]
    public async Task Save_TargetFromARequest_IsWrittenOnlyIfItHoldsMoreThanItsId(string shopper, bool isKept)
    {
        await Store("shopper", Ann);
        var json = $$"""{ "id": "b1", "shopper": {{shopper}} }""";

        await Template.SaveAsync(JsonSerializer.Deserialize<Basket>(json, JsonSerializerOptions.Web)!);

        Assert.That(await Stored("shopper") == BsonDocument.Parse(Ann), Is.EqualTo(isKept));
        Assert.That((await Stored("basket"))["Shopper"]["$id"], Bson.Is("'s1'"));
    }

    [Test]
    public async Task Save_TargetHasOnlyWhatItsClassGaveItAWhileAgo_IsNotWritten()
    {
        await Store("shopper", Ann);
        await Store("shop", "{ _id: 'x', Slug: 'chosen' }");
        var shopper = new Shopper { Id = "s1" };
        (shopper.Expires, shopper.SeenAt) = (shopper.Expires.AddMinutes(-1), shopper.SeenAt - 60);

        await Template.SaveAsync(new Basket { Shopper = shopper, Shop = new Shop("x") });

        Assert.That(await Stored("shopper"), Bson.Is(Ann));
        Assert.That((await Stored("shop"))["Slug"], Bson.Is("'chosen'"));
    }

    [Test]
    public async Task SaveAll_TwoInstancesThatDifferOnlyInTheirNewTargets_AreRefused()
    {
        Basket[] baskets = [new() { Id = "b", Shopper = new() { Name = "a" } }, new() { Id = "b", Shopper = new() }];

        await Assert.ThrowsAsync<MappingException>(() => Template.SaveAllAsync(baskets));

        Assert.That(await AllStored("shopper"), Is.Empty);
    }

    [Test]
    public async Task SaveAll_TwoEqualVersionedInstances_AreOneWrite()
    {
        await Store("coupon", "{ _id: 'c', Code: 'TEN', Version: 4 }");

        var saved = await Template.SaveAllAsync([new Coupon("c", "SIX", 4), new Coupon("c", "SIX", 4)]);

        Assert.That(saved, Is.All.EqualTo(new Coupon("c", "SIX", 5)));
        Assert.That((await Stored("coupon"))["Version"], Bson.Is("5"));
    }

    [Test]
    public async Task Save_VersionedRecordWithOnlyItsId_IsNeitherValidatedNorAConflict()
    {
        await Store("coupon", "{ _id: 'c', Code: 'TEN', Version: 4 }");
        var coupon = new Coupon("c", "", Percent: 0);

        await Template.SaveAsync(new Basket { Coupons = [coupon] });

        Assert.That(await Stored("coupon"), Bson.Is("{ _id: 'c', Code: 'TEN', Version: 4 }"));
        Assert.That(coupon.Version, Is.Zero);
    }

    [Test]
    public async Task Save_OnlyAnIdAndNoDocument_InsertsItOnce_OrLeavesThatToAWholeInstance()
    {
        await Template.SaveAllAsync(
        [
            new Basket { Shopper = new() { Id = "s1" } },
            new Basket { Shopper = new() { Id = "s1" } },
            new Basket { Shopper = new() { Id = "s2" } },
            new Basket { Shopper = new() { Id = "s2", Name = "Bob" } },
        ]);

        Assert.That(
            (await AllStored("shopper")).Select(shopper => $"{shopper["_id"]} {shopper["Name"]}"),
            Is.EqualTo(["s1 BsonNull", "s2 Bob"]));
    }

    [Test]
    public async Task Save_LoadedTargetThatWasEmptied_IsWritten()
    {
        await Store("shopper", Ann);
        var shopper = (await Template.FindByIdAsync<Shopper>("s1"))!;
        (shopper.Name, shopper.Credit) = (null, 0);

        await Template.SaveAsync(new Basket { Shopper = shopper });

        Assert.That((await Stored("shopper"))["Credit"], Bson.Is("0"));
    }

    [Test]
    public async Task InsertCascade_StoresNewTargets_AndNeverWritesAStoredOne()
    {
        await Store("shopper", Ann, "{ _id: 's2', Name: 'Bob' }");
        var loaded = (await Template.FindByIdAsync<Shopper>("s1"))!;
        loaded.Name = "edited";
        Shopper[] built = [new() { Id = "s2", Name = "no" }, new() { Id = "s3", Name = "Cy" }, new() { Name = "Di" }];
        var basket = new Basket { Guests = [loaded, .. built] };

        await Template.SaveAsync(basket);
        basket.Guests.ForEach(guest => guest.Name = "edited");
        await Template.SaveAsync(basket);

        var stored = (await Template.FindByIdAsync<Basket>(basket.Id!))!;
        Assert.That(stored.Guests.Select(guest => guest.Name), Is.EqualTo(["Ann", "Bob", "Cy", "Di"]));
    }

    [Test]
    public async Task InsertCascade_TargetThatASaveCascadeReachesToo_IsWritten()
    {
        await Store("shopper", Ann);
        var shopper = (await Template.FindByIdAsync<Shopper>("s1"))!;
        shopper.Name = "edited";

        await Template.SaveAllAsync([new Basket { Guests = [shopper] }, new Basket { Shopper = shopper }]);

        Assert.That((await Stored("shopper"))["Name"], Bson.Is("'edited'"));
    }

    [Test]
    public async Task SaveAll_TwoInstancesOfOneDocument_AreRefusedOnlyIfTheyDiffer()
    {
        await Template.SaveAsync(new Shopper { Id = "s1" });
        var one = (await Template.FindByIdAsync<Shopper>("s1"))!;
        var other = (await Template.FindByIdAsync<Shopper>("s1"))!;
        await Template.SaveAllAsync([one, other, one]);
        Commands.Clear();

        one.Name = "edited";
        var error = await Assert.ThrowsAsync<MappingException>(() => Template.SaveAllAsync([one, other]));

        Assert.That(error.Message, Does.Contain("two differing instances"));
        Assert.That(Commands.Names, Is.Empty);
    }
}
