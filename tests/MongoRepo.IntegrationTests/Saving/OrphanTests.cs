using MongoRepo.Testing;

namespace MongoRepo.IntegrationTests.Saving;

[TestFixture(false)]
[TestFixture(true)]
public sealed class OrphanTests(bool tracks) : DatabaseTest
{
    public sealed class Item
    {
        public int Id { get; set; }
        [DbRef(Cascade = CascadeType.All)] public Item? Part { get; set; }
    }

    public sealed class Shelf
    {
        [DocumentReference(Cascade = CascadeType.Save, RemoveOrphans = true)]
        public Dictionary<string, Ref<Item>> Slots { get; set; } = [];
    }

    public sealed record Cart
    {
        public int Id { get; set; }
        public string? Name { get; set; }
        [DbRef(Cascade = CascadeType.Save, RemoveOrphans = true)] public List<Item> Items { get; set; } = [];
        [DbRef] public Item? Favourite { get; set; }
        public Shelf Shelf { get; set; } = new();
    }

    public sealed class Witness(ITransactionTemplate transactions, List<string> seen) : IAfterDeleteCallback<Item>
    {
        public Task AfterDeleteAsync(Item entity, CancellationToken cancellationToken)
        {
            seen.Add($"{entity.Id} {(transactions.Current is null ? "outside" : "inside")}");
            return Task.CompletedTask;
        }
    }

    private readonly List<string> _seen = [];

    protected override void Configure(MongoRepoOptions options) => options.TrackChanges = tracks;

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddCallback<Witness>().Services.AddSingleton(_seen);

    [SetUp]
    public Task Fill() => Template.SaveAllAsync(
    [
        new Cart
        {
            Id = 1,
            Items = [new() { Id = 1 }, new() { Id = 2, Part = new() { Id = 3 } }],
            Shelf = { Slots = { ["top"] = new Item { Id = 4 } } },
        },
        new Cart { Id = 2 },
    ]);

    [TestCase("loaded")]
    [TestCase("detached")]
    [TestCase("update")]
    [TestCase("copy")]
    public async Task Save_TargetsAreTakenOut_DeletesThemAndTheirOwn(string way)
    {
        var cart = await Load(1);
        var detached = new Cart { Id = 1, Items = [new() { Id = 1 }] };

        await (way switch
        {
            "loaded" => Template.SaveAsync(Emptied(cart)),
            "detached" => Template.SaveAsync(detached),
            "update" => Template.UpdateAsync(detached),
            _ => Template.UpdateAsync(cart, cart with { Items = [cart.Items[0]], Shelf = new() }),
        });

        Assert.That(await ItemIds(), Is.EqualTo([1]));
        Assert.That(_seen, Is.EquivalentTo(["2 outside", "3 outside", "4 outside"]));

        static Cart Emptied(Cart cart)
        {
            cart.Items.RemoveAt(1);
            cart.Shelf.Slots.Clear();
            return cart;
        }
    }

    [Test]
    public async Task SaveAll_TargetsHaveMovedToAnotherOwnerOrMember_KeepsThem()
    {
        var (from, to) = (await Load(1), await Load(2));
        (from.Favourite, to.Items) = (from.Items[0], [from.Items[1].Part!]);
        from.Items = [];

        await Template.SaveAllAsync([from, to]);

        Assert.That(await ItemIds(), Is.EqualTo([1, 3, 4]));
    }

    [Test]
    public async Task Save_RivalHasAddedATarget_NeverLeavesAReferenceWithoutIt()
    {
        var (mine, rivals) = (await Load(1), await Load(1));
        rivals.Items.Add(new Item { Id = 5 });
        await Template.SaveAsync(rivals);

        mine.Shelf.Slots.Clear();
        await Template.SaveAsync(mine);

        Assert.That((await Load(1)).Items.Select(item => item.Id), Is.EqualTo(tracks ? [1, 2, 5] : new[] { 1, 2 }));
        Assert.That(await ItemIds(), Is.EqualTo(tracks ? [1, 2, 3, 5] : new[] { 1, 2, 3 }));
    }

    [Test]
    public async Task Update_NamesATargetThatLivesElsewhereByItsId_DoesNotDeleteIt()
    {
        await Store("other/item", "{ _id: 7 }");
        await Raw("cart").UpdateOneAsync(
            "{ _id: 2 }", $"{{ $set: {{ Items: [{{ $ref: 'item', $id: 7, $db: '{OtherDatabaseName}' }}] }} }}");

        await Template.UpdateAsync(new Cart { Id = 2, Items = [new() { Id = 7 }] });

        Assert.That(await AllStored("other/item"), Has.Count.EqualTo(1));
    }

    [Test]
    public async Task Save_OnAStandaloneServer_WritesTheOwnerBeforeItDeletes()
    {
        if (TestServer.Instance.Kind == MongoTestServerKind.Supplied)
        {
            Assert.Ignore("A supplied server cannot be started again as a standalone one.");
        }

        await using var server = await MongoTestServer.StartAsync(new MongoTestServerOptions { ReplicaSet = false });
        await using var context = new MongoTestContext(server);
        var template = context.CreateContainer(configure: Configure).GetRequiredService<IMongoTemplate>();
        var cart = await template.SaveAsync(new Cart { Id = 1, Items = [new() { Id = 1 }, new() { Id = 2 }] });
        context.Commands.Clear();

        cart.Items.RemoveAt(0);
        await template.SaveAsync(cart);

        Assert.That(context.Commands.Names.Where(name => name != "find"), Is.EqualTo(["update", "delete"]));
        Assert.That((await template.FindAsync<Item>("{}")).Select(item => item.Id), Is.EqualTo([2]));
    }

    [Test]
    public async Task Save_DeleteOfAnOrphanFails_WritesNothing()
    {
        var cart = await Load(1);
        cart.Items.Clear();
        await using var failing = await Fail("{ times: 1 }", "{ failCommands: ['delete'], errorCode: 8 }");

        await Assert.ThrowsAsync<MongoCommandException>(() => Template.SaveAsync(cart));
        Assert.That((await Load(1)).Items, Has.Count.EqualTo(2));
        await Template.SaveAsync(cart);

        Assert.That(await ItemIds(), Is.EqualTo([4]));
    }

    [Test]
    public async Task Delete_OfTheOwner_TakesItsTargets_AndCallsBackOnceAfterTheCommit()
    {
        const string Transient =
            "{ failCommands: ['commitTransaction'], errorCode: 112, errorLabels: ['TransientTransactionError'] }";
        await using var failing = await Fail("{ times: 1 }", Transient);

        await Template.DeleteByIdAsync<Cart>(1);

        Assert.That((await failing.Stop(), (await ItemIds()).Count), Is.EqualTo((1, 0)));
        Assert.That(_seen, Is.EquivalentTo(["1 outside", "2 outside", "3 outside", "4 outside"]));
    }

    [Test]
    public async Task Delete_CommitOfTheCascadeFails_CallsNothingBack()
    {
        await using var failing = await Fail("{ times: 1 }", "{ failCommands: ['commitTransaction'], errorCode: 8 }");

        await Assert.ThrowsAsync<MongoCommandException>(() => Template.DeleteByIdAsync<Item>(2));

        await EndOpenTransactions();
        Assert.That(_seen, Is.Empty);
    }

    [Test]
    public async Task Delete_InTheCallersTransaction_CallsBackInsideIt()
    {
        await Transactions.ExecuteAsync(token => Template.DeleteByIdAsync<Item>(2, token));

        Assert.That(_seen, Is.EqualTo(["2 inside", "3 inside"]));
    }

    // A commit that a fail point refuses leaves its transaction open, which would hold up the database's drop.
    private async Task EndOpenTransactions()
    {
        var admin = Database.Client.GetDatabase("admin");
        var open = PipelineDefinition<NoPipelineInput, BsonDocument>.Create(
            "{ $currentOp: {} }",
            $"{{ $match: {{ appName: '{DatabaseName}', transaction: {{ $exists: true }} }} }}",
            "{ $replaceWith: { id: '$lsid.id' } }");
        var sessions = new BsonArray(await (await admin.AggregateAsync(open)).ToListAsync());
        Assert.That(sessions, Is.Not.Empty, "With no session, the command would end those of every test.");
        await admin.RunCommandAsync<BsonDocument>(new BsonDocument("killSessions", sessions));
    }

    private async Task<Cart> Load(int id) => (await Template.FindByIdAsync<Cart>(id))!;

    private async Task<List<int>> ItemIds() => (await AllStored("item")).ConvertAll(item => item["_id"].AsInt32);
}
