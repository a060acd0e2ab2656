namespace ReleasedUser.Data;

/// <summary>What the release stored still opens, and what is stored now has the same form.</summary>
[TestFixture(Conventions.Default)]
[TestFixture(Conventions.Spring)]
[TestFixture(Conventions.EveryOption)]
public sealed class StoredDataTests(Conventions conventions) : DumpTest
{
    private static readonly string[] DifferInEachRun = ["at", "owner", "expiresAt", "session", "position"];

    private readonly string[] _released = Dump.ReadFile($"{conventions}.jsonl");
    private readonly string _token = Dump.ReadFile($"{conventions}.token").Single();

    private long FirstRevision => conventions == Conventions.Spring ? 0 : 1;

    [Test]
    public async Task Start_OnReleasedData_MigratesSeedsAndIndexesNothingAgain()
    {
        var services = await Open();
        var template = services.GetRequiredService<IMongoTemplate>();
        await template.EnsureIndexesAsync<Shop>();
        await template.EnsureIndexesAsync<Product>();

        var history = await services.GetRequiredService<IMigrationRunner>().GetStatusAsync();
        var indexes = await template.ListIndexesAsync<Shop>();

        Assert.That(Migrations.Runs, Is.Empty);
        Assert.That(history.Select(each => each.State), Is.EqualTo([MigrationState.Applied, MigrationState.Applied]));
        Assert.That(indexes.Select(index => index.State), Is.EqualTo(Enumerable.Repeat(IndexState.Present, 8)));
        Assert.That(await Dump.Take(), Is.EqualTo(_released));
    }

    [Test]
    public async Task Find_OnReleasedData_GivesWhatWasSaved()
    {
        var template = (await Open()).GetRequiredService<IMongoTemplate>();

        foreach (var set in Entities.Literal())
        {
            var loaded = await set.Load(template);
            Assert.That(loaded.Select(it => it.GetType()), Is.EqualTo(set.Literals.Select(it => it.GetType())));
            Assert.That(loaded, Is.EqualTo(set.Literals).UsingPropertiesComparer());
        }

        await AssertCompletedEntities(template);
        await AssertQueries(template);
    }

    [Test]
    public async Task Save_OfAllThatWasLoaded_ChangesOnlyTheVersion()
    {
        var template = (await Open()).GetRequiredService<IMongoTemplate>();
        EntitySet[] rest = [EntitySet.Of<Article>(), EntitySet.Of<Town>(), EntitySet.Of<Tag>(), EntitySet.Of<Label>()];

        foreach (var set in Entities.Literal().Concat(Entities.Completed()).Concat(rest))
        {
            await set.LoadAndSaveBack(template);
        }

        var expected = _released.Select(line => line.Replace(Revision(FirstRevision), Revision(FirstRevision + 1)));
        Assert.That(await Dump.Take(), Is.EqualTo(expected));

        static string Revision(long number) => $$"""evision" : { "$numberLong" : "{{number}}" }""";
    }

    [Test]
    public async Task Write_OnEmptyDatabases_StoresWhatTheReleaseStored()
    {
        foreach (var (name, lines) in await Write(conventions))
        {
            Func<string, string> form = name.EndsWith(".jsonl", StringComparison.Ordinal) ? FormOf : line => line;
            Assert.That(lines.Select(form), Is.EquivalentTo(Dump.ReadFile(name).Select(form)), name);
        }
    }

    [Test]
    public async Task Watch_WithAReleasedCheckpoint_AsksForWhatCameAfterIt()
    {
        var template = (await Open()).GetRequiredService<IMongoTemplate>();
        var stored = await Collection("mongorepo_checkpoints").Find("{ '_id.type': { $exists: true } }").SingleAsync();
        using var started = new CancellationTokenSource();
        var options = new WatchOptions { Subscriber = Subscriber, OnStarted = started.Cancel };

        // The position is from another server's oplog, so this one may refuse it.
        var end = await Assert.CatchAsync(() => template.WatchAsync<Dog>(options, started.Token).FirstAsync().AsTask());

        var stream = Context.Commands.Named("aggregate")[0].Body["pipeline"][0]["$changeStream"].AsBsonDocument;
        Assert.That(end, Is.InstanceOf<OperationCanceledException>().Or.InstanceOf<ChangeHistoryLostException>());
        Assert.That(stream.Values, Does.Contain(stored["position"]));
        Assert.That(await template.ResetSubscriberAsync<Pet>(Subscriber), Is.True);
    }

    /// <summary>A line, with only the type of each value that a run makes up.</summary>
    private static string FormOf(string line)
    {
        var entry = BsonDocument.Parse(line);
        if (entry.GetValue("document", null) is not BsonDocument document)
        {
            // A later server has later versions of some kinds of index.
            entry["index"].AsBsonDocument.Remove("2dsphereIndexVersion");
            entry["index"].AsBsonDocument.Remove("textIndexVersion");
            return Dump.ToLine(entry);
        }

        var madeUp = entry["in"].AsString.Split('.', '_')[1] switch
        {
            "mongorepo" => DifferInEachRun,
            "generated" => ["_id"],
            _ => [],
        };
        foreach (var field in madeUp.Where(document.Contains))
        {
            document[field] = $"{document[field].BsonType} {(document[field] as BsonBinaryData)?.SubType}";
        }

        // The server decides on the order at the top of an upserted document, and no query can see it.
        entry["document"] = new BsonDocument(document.OrderBy(field => field.Name, StringComparer.Ordinal));
        return Dump.ToLine(entry);
    }

    private async Task<ServiceProvider> Open()
    {
        await Dump.Restore(_released);
        var services = await StartProgram(conventions);
        Context.Commands.Clear();
        return services;
    }

    private async Task AssertCompletedEntities(IMongoTemplate template)
    {
        var article = new Article("a-1", "First")
        {
            Revision = FirstRevision,
            Created = Entities.Noon,
            Author = "clerk",
            Modified = Entities.Noon,
            Editor = "clerk",
        };
        Assert.That(await template.FindByIdAsync<Article>("a-1"), Is.EqualTo(article));

        var reminder = (await template.FindByIdAsync<Reminder>(1))!;
        Assert.That(await reminder.Customer.LoadAsync(), Is.EqualTo(new Customer(Entities.Hex, "Ann")));
        Assert.That((await reminder.Products.LoadAllAsync()).Select(it => it.Sku), Is.EqualTo(["pen", "ink"]));

        var towns = await template.FindAsync<Town>("{}", Sort.By("Name"));
        Assert.That(towns.Select(town => town.Name), Is.EqualTo(["Oslo", "Tromsø", "Tromsø"]));
        Assert.That(towns[0] with { Id = null }, Is.EqualTo(new Town("Oslo", 454.1m, Status.Paid, new Size(2, 3))));
    }

    private async Task AssertQueries(IMongoTemplate template)
    {
        var rest = await template.ScrollAsync<Shop>("{}", ShopOrder, new Limit(5), ScrollPosition.Parse(_token));
        var dogs = await template.FindAsync<Dog>("{}", Sort.By("Id"));

        Assert.That(rest.Items.Select(shop => shop.Name), Is.EqualTo(["South", "West"]));
        Assert.That(dogs.Select(dog => dog.Id), Is.EqualTo([2, 3]));
        Assert.That(await template.ExistsByIdAsync<TextId>(Entities.Hex), Is.True);
        Assert.That(await template.ExistsByIdAsync<GuidId>(Entities.Token), Is.True);
        Assert.That(await template.ExistsByIdAsync<CompositeId>(new Seat("B", 12)), Is.True);
        Assert.That(await template.ExistsAsync<Scalars>(it => it.Status == Status.Paid), Is.True);
        Assert.That(await template.ExistsAsync<Order>(order => order.Customer.Id == Entities.Hex), Is.True);
    }
}
