namespace MongoRepo.IntegrationTests.Templates;

public sealed class TemplateTests : DatabaseTest
{
    [Document("items")]
    public record Item(string? Id, string Name, int Stock, string[] Tags, [property: Version] int Version = 0);

    public sealed record Gift(string? Id, string Name) : Item(Id, Name, 0, []);

    public sealed record Label(string Name);

    public sealed record Reading(DateTime At, ObjectId Id = default);

    private static readonly FilterDefinition<Item> All = Builders<Item>.Filter.Empty;
    private static readonly UpdateDefinition<Item> Restock = Builders<Item>.Update.Inc(item => item.Stock, 10);

    protected override void Configure(MongoRepoOptions options) => options.Mapping.FieldNaming = FieldNaming.CamelCase;

    [SetUp]
    public Task Fill() => Template.InsertAllAsync<Item>(
        [new("a", "tea", 1, ["hot", "dry"]), new("b", "jam", 2, ["sweet"]), new("c", "oat", 3, ["dry"])]);

    [Test]
    public async Task Find_EveryKindOfFilter_UsesStoredNames()
    {
        FilterDefinition<Item>[] filters =
        [
            Builders<Item>.Filter.Gt(item => item.Stock, 2),
            Builders<Item>.Filter.Gt("Stock", 2),
            "{ Stock: { $gt: 2 } }",
            new BsonDocument("stock", new BsonDocument("$gt", 2)),
        ];

        foreach (var filter in filters)
        {
            Assert.That((await Template.FindOneAsync(filter))!.Id, Is.EqualTo("c"));
            Assert.That(Sent("find")["filter"], Bson.Is("{ stock: { $gt: 2 } }"));
        }

        await Assert.ThrowsAsync<NonUniqueResultException>(() => Template.FindOneAsync<Item>(item => item.Stock > 0));
    }

    [Test]
    public async Task Reads_GiveListsPagesWindowsStreamsAndCounts()
    {
        var byName = Sort.By("Name");
        var window = await Template.ScrollAsync(All, byName, new Limit(2), ScrollPosition.Start);
        var rest = await Template.ScrollAsync(All, byName, new Limit(2), window.Next);

        Assert.That(rest.Items.Single().Name, Is.EqualTo("tea"));
        Assert.That((await Template.FindAsync(All, byName, new Limit(1))).Single().Name, Is.EqualTo("jam"));
        Assert.That((await Template.FindAsync<Item, Label>(All, byName))[1], Is.EqualTo(new Label("oat")));
        Assert.That((await Template.FindPageAsync(All, new PageRequest(1, 2))).TotalCount, Is.EqualTo(3));
        Assert.That(await Template.StreamAsync(All).CountAsync(), Is.EqualTo(3));
        Assert.That(await Template.DistinctAsync<Item, string>("Tags", All), Is.EqualTo(["dry", "hot", "sweet"]));
        Assert.That(await Template.ExistsAsync<Item>(item => item.Stock > 3), Is.False);
        Assert.That(await Template.EstimatedCountAsync<Item>(), Is.EqualTo(3));
        Assert.That(Template.AsQueryable<Item>().Max(item => item.Stock), Is.EqualTo(3));
        Assert.That((await Template.ExplainAsync(All))["executionStats"]["nReturned"].ToInt32(), Is.EqualTo(3));
    }

    [Test]
    public async Task ByIdAndByLambda_WorkOnTheOneEntity()
    {
        var tea = (await Template.FindOneAsync<Item>(item => item.Name == "tea"))!;

        var plan = await Template.ExplainAsync<Item>(item => item.Name == "tea");

        Assert.That(plan["executionStats"]["nReturned"].ToInt32(), Is.EqualTo(1));
        Assert.That(await Template.DistinctAsync<Item, string>("Name", it => it.Name == "tea"), Is.EqualTo(["tea"]));
        Assert.That(await Template.ExistsByIdAsync<Item>(tea.Id!), Is.True);
        Assert.That(await Template.DeleteByIdAsync<Item>(tea.Id!), Is.True);
        Assert.That(await Template.ExistsByIdAsync<Item>(tea.Id!), Is.False);
    }

    [Test]
    public async Task Subclass_SeesAndMakesOnlyItsOwnType()
    {
        await Template.UpsertAsync<Gift>(gift => gift.Name == "tea", Builders<Gift>.Update.Set(gift => gift.Stock, 9));

        Assert.That(await Template.EstimatedCountAsync<Gift>(), Is.EqualTo(1));
        Assert.That((await Template.FindOneAsync<Item>(item => item.Stock == 9))!, Is.TypeOf<Gift>());
        Assert.That(await Template.DeleteManyAsync<Gift>("{}"), Is.EqualTo(1));
    }

    [Test]
    public async Task Aggregate_TypedAndWrittenStages_MapBothWays()
    {
        var typed = new EmptyPipelineDefinition<Item>().Match(item => item.Stock < 3)
            .Group(item => 1, all => new { Sum = all.Sum(item => item.Stock) });
        var written = PipelineDefinition<Item, Label>.Create("{ $sort: { Name: -1 } }", "{ $project: { Name: 1 } }");

        Assert.That((await Template.AggregateAsync(typed)).Single().Sum, Is.EqualTo(3));
        Assert.That(await Template.AggregateStreamAsync(written).FirstAsync(), Is.EqualTo(new Label("tea")));
    }

    [Test]
    public async Task Updates_RaiseTheVersion_SoThatAnOlderInstanceIsStale()
    {
        var older = (await Template.FindByIdAsync<Item>("a"))!;

        Assert.That((await Template.UpdateManyAsync(All, Restock)).ModifiedCount, Is.EqualTo(3));
        var largest = await Template.FindAndModifyAsync(All, Restock, new() { Sort = Sort.ByDescending("Stock") });
        var before = await Template.FindAndModifyAsync("{ Id: 'b' }", Restock, new() { ReturnNew = false });

        Assert.That((largest!.Stock, largest.Version, before!.Stock), Is.EqualTo((23, 3, 12)));
        await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Template.SaveAsync(older));
    }

    [Test]
    public async Task Upsert_ByAHexId_MakesOneDocumentThatLoadsByIt()
    {
        var id = ObjectId.GenerateNewId().ToString();

        await Template.UpsertAsync(item => item.Id == id, Restock);
        await Template.UpsertAsync(item => item.Id == id, Restock);

        Assert.That((await Template.FindByIdAsync<Item>(id))!.Stock, Is.EqualTo(20));
    }

    [Test]
    public async Task Replace_KeepsTheIdAndGoesOnFromTheStoredVersion()
    {
        var replacement = new Item(null, "$name", 0, []);

        Assert.That(await Template.ReplaceOneAsync(item => item.Name == "tea", replacement), Is.True);
        Assert.That(await Template.FindAndReplaceAsync(item => item.Name == "tea", replacement), Is.Null);

        Assert.That((replacement.Id, replacement.Version), Is.EqualTo(("a", 2)));
        Assert.That(
            (await AllStored("items"))[0], Bson.Is("{ _id: 'a', version: 2, name: '$name', stock: 0, tags: [] }"));
    }

    [Test]
    public async Task BulkWrite_RunsInOrderInFewCommands()
    {
        Commands.Clear();

        var result = await Template.BulkWriteAsync<Item>(
        [
            new InsertOneModel<Item>(new("d", "rye", 4, [])),
            new InsertOneModel<Item>(new("e", "fig", 5, [])),
            new UpdateManyModel<Item>("{ Stock: { $gt: 3 } }", Restock),
            new ReplaceOneModel<Item>("{ Name: 'new' }", new("f", "new", 0, [])) { IsUpsert = true },
            new DeleteManyModel<Item>("{ Stock: { $in: [1, 14] } }"),
        ]);

        Assert.That(result, Is.EqualTo(new BulkResult(Inserted: 2, Matched: 2, Modified: 2, Upserted: 1, Deleted: 2)));
        Assert.That(Commands.Names, Is.EqualTo(["insert", "update", "delete"]));
        Assert.That((await Template.FindAndDeleteAsync(All, Sort.By("Stock")))!.Id, Is.EqualTo("f"));
    }

    [Test]
    public async Task BsonDocument_InANamedCollection_WorksAsAnEntity()
    {
        var notes = Template.ForCollection("notes");
        var note = await notes.SaveAsync(new BsonDocument { { "text", "a" }, { "gone", 1 } });
        note.Remove("gone");
        await notes.SaveAsync(note);
        await notes.UpdateOneAsync<BsonDocument>("{ text: 'a' }", "{ $set: { Size: 1 } }");

        var found = (await notes.FindAsync<BsonDocument>("{}", Sort.By("text"))).Single();
        Assert.That(found.Names, Is.EqualTo(["_id", "text", "Size"]));
        Assert.That(await notes.DistinctAsync<BsonDocument, string>("text", "{}"), Is.EqualTo(["a"]));
        Assert.That(await notes.DeleteAsync(note), Is.True);
        await Assert.ThrowsAsync<InvalidOperationException>(() => Template.SaveAsync(new BsonDocument()));
    }

    [Test]
    public async Task Collections_AreMadeWithTheirOptionsListedAndDropped()
    {
        var strict = Template.ForCollection("strict");
        await Template.CreateCollectionAsync<Reading>(new() { TimeSeriesOptions = new("at") });
        await Template.ForCollection("capped").CreateCollectionAsync<Item>(new() { Capped = true, MaxSize = 4096 });
        await strict.CreateCollectionAsync<Item>(
            new CreateCollectionOptions<BsonDocument> { Validator = "{ $jsonSchema: { required: ['price'] } }" });
        await Template.InsertAsync(new Reading(DateTime.UtcNow));
        await Template.DropCollectionAsync<Item>();

        Assert.That(
            Commands.Named("create").Select(it => it.Body.GetElement(1).Name),
            Is.EqualTo(["timeseries", "capped", "validator"]));
        await Assert.ThrowsAsync<MongoWriteException>(() => strict.InsertAsync(new Item("x", "x", 0, [])));
        Assert.That(await Template.ListCollectionsAsync(), Does.Contain("reading").And.Not.Contain("items"));
    }

    [Test]
    public async Task Indexes_AreMadeUnderStoredNamesAndDropped()
    {
        var name = await Template.CreateIndexAsync(new CreateIndexModel<Item>("{ Name: 1 }", new() { Unique = true }));
        var error = await Assert.ThrowsAsync<DuplicateKeyException>(
            () => Template.UpdateManyAsync<Item>(All, "{ $set: { Name: 'secret' } }"));
        await Template.DropIndexAsync<Item>(name);

        Assert.That(error.Properties, Is.EqualTo(["Name"]));
        Assert.That(error.ToString(), Does.Contain("name_1").And.Not.Contain("secret"));
        Assert.That(await Template.ListIndexesAsync<Item>(), Is.Empty);
    }

    [Test]
    public async Task Session_LetsTheDriverJoinTheTransaction()
    {
        await Transactions.ExecuteAsync(async token =>
        {
            await Template.GetCollection<Item>().DeleteManyAsync(Template.Session, "{}", null, token);
            Assert.That(await Template.CountAsync(All, token), Is.Zero);
            Transactions.Current!.SetRollbackOnly();
        });

        Assert.That(await Template.CountAsync(All), Is.EqualTo(3));
    }
}
