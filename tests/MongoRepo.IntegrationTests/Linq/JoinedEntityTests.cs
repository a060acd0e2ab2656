using MongoDB.Driver.Linq;
using MongoRepo.Scenarios.Linq;
using NUnit.Framework.Constraints;

namespace MongoRepo.IntegrationTests.Linq;

[TestFixture(false)]
[TestFixture(true)]
public sealed class JoinedEntityTests(bool tracksChanges) : DatabaseTest
{
    private IQueryable<Order> Orders => Template.AsQueryable<Order>().Where(order => order.No == 2);

    [SetUp]
    public Task Seed() => Sources.Seed(Template);

    [Test]
    public async Task Join_WholeInnerEntity_IsSavedToItsOwnCollection()
    {
        var before = (await AllStored("depot"))[0];
        var row = Orders.Join(Template.AsQueryable<Depot>(), o => o.No, d => d.No, (o, d) => new { o, d }).Single();

        row.d.No = 77;
        await Template.SaveAsync(row.d);

        var depots = await AllStored("depot");
        Assert.That(depots, Has.Count.EqualTo(4));
        Assert.That(depots[0], Bson.Is(before.Set("No", 77)));
        Assert.That(before["cap"], Bson.Is("100"));
    }

    [Test]
    public async Task Join_InnerSideInACollectionOfAnotherName_IsReadAndSavedThere()
    {
        var archive = Template.ForCollection("archive");
        await archive.SaveAsync(new Depot { Id = Data.Serial(1), No = 2, Capacity = 5 });
        var depot = Orders.Join(archive.AsQueryable<Depot>(), o => o.No, d => d.No, (o, d) => d).Single();

        depot.Capacity++;
        await archive.SaveAsync(depot);

        Assert.That((await Stored("archive"))["cap"], Bson.Is("6"));
        Assert.That((await AllStored("depot"))[0]["cap"], Bson.Is("100"));
    }

    [Test]
    public void Join_EntityThatTheProjectionBuilds_IsRefusedBySave()
    {
        var depots = Template.AsQueryable<Depot>();
        var alone = Orders.Join(depots, o => o.No, d => d.No, (o, d) => new Depot { Id = d.Id }).Single();
        var nested = Orders.GroupJoin(depots, o => o.No, d => d.No, (o, all) => new
        {
            o.No,
            Depots = all.Select(d => new Depot { Id = d.Id }),
        }).Single();

        Assert.That(() => Template.SaveAsync(alone), IsRefusedAsPartial());
        Assert.That(() => Template.SaveAsync(nested.Depots.Single()), IsRefusedAsPartial());
    }

    [Test]
    public async Task LookupStage_InnerEntity_IsSavedIfWholeAndRefusedIfCut()
    {
        var lookup = new EmptyPipelineDefinition<Order>().Match(order => order.No == 2)
            .Lookup<Order, Order, Customer, OrderWithCustomers>(
                Template.AsCollection<Customer>(), o => o.CustomerId, c => c.Id, x => x.Customers);
        var whole = (await Template.AggregateAsync(lookup))[0].Customers[0];
        var cut = await Template.AggregateAsync(
            lookup.AppendStage<Order, OrderWithCustomers, OrderWithCustomers>("{ $unset: 'Customers.nm' }"));

        whole.Standing = Kind.Open;
        await Template.SaveAsync(whole);

        var stored = await Raw("customer").Find(new BsonDocument("_id", ObjectId.Parse(whole.Id))).SingleAsync();
        Assert.That((stored["nm"].AsString, stored["Standing"].AsInt32), Is.EqualTo(("name 2", 0)));
        Assert.That(() => Template.SaveAsync(cut[0].Customers[0]), IsRefusedAsPartial());
    }

    [Test]
    public async Task Facet_Entities_AreSavedIfWholeAndRefusedIfCut()
    {
        var dogs = new EmptyPipelineDefinition<Pet>().OfType<Pet, Pet, Dog>().Match(dog => dog.No == 2);
        var facets = new EmptyPipelineDefinition<Pet>().Facet(
            AggregateFacet.Create("whole", dogs),
            AggregateFacet.Create("cut", dogs.AppendStage<Pet, Dog, Dog>("{ $unset: 'vol' }")),
            AggregateFacet.Create("built", dogs.Project(dog => new Dog { Id = dog.Id })));
        var results = (await Template.AggregateAsync(facets))[0].Facets.Select(it => it.Output<Dog>()[0]).ToList();

        results[0].Name = "new";
        await Template.SaveAsync(results[0]);

        Assert.That((await Raw("pets").Find("{ Name: 'new', vol: 2 }").SingleAsync())["_t"], Bson.Is("'Puppy'"));
        Assert.That(() => Template.SaveAsync(results[1]), IsRefusedAsPartial());
        Assert.That(() => Template.SaveAsync(results[2]), IsRefusedAsPartial());
    }

    [Test]
    public async Task Join_InnerEntityWithAReference_HasItLoaded()
    {
        await Template.SaveAsync(new Route { Id = 2, Driver = Data.Customers()[1] });

        var route = await Orders.Join(Template.AsQueryable<Route>(), o => o.No, r => r.Id, (o, r) => r).SingleAsync();

        Assert.That(route.Driver?.Name, Is.EqualTo("name 2"));
    }

    [Test]
    public async Task LookupStage_IntoAMemberOfTheEntityItself_GivesWholeInnerEntities()
    {
        var template = Container(options => options.Mapping.KeepEmbeddedIdNames = true)
            .GetRequiredService<IMongoTemplate>();
        await template.SaveAsync(new Visit { Id = 1, CustomerId = Data.CustomerId(2) });

        var visits = await template.AggregateAsync(new EmptyPipelineDefinition<Visit>()
            .Lookup<Visit, Visit, Customer, Visit>(
                template.AsCollection<Customer>(), visit => visit.CustomerId, c => c.Id, visit => visit.Customers));

        Assert.That(visits[0].Customers.Select(it => (it.Id, it.Name)), Is.EqualTo([(Data.CustomerId(2), "name 2")]));
        Assert.That(() => template.SaveAsync(visits[0]), IsRefusedAsPartial());
    }

    protected override void Configure(MongoRepoOptions options) => options.TrackChanges = tracksChanges;

    private static ContainsConstraint IsRefusedAsPartial() =>
        Throws.TypeOf<MappingException>().With.Message.Contains("only some of its fields");

    public sealed class Visit
    {
        public int Id { get; set; }
        public string? CustomerId { get; set; }
        public List<Customer> Customers { get; set; } = [];
    }

    public sealed class Route
    {
        public int Id { get; set; }
        [DocumentReference] public Customer? Driver { get; set; }
    }
}
