using Microsoft.Extensions.Logging;

namespace MongoRepo.IntegrationTests.Seeding;

/// <summary>What an import stores.</summary>
public sealed class SeedingTests : DatabaseTest
{
    public sealed record Tag(string Id, [property: Indexed(Unique = true)] string Name);

    public sealed record Visit(Guid Id, string Page);

    public sealed record Numbered(int Id);

    public sealed record Place(string Region, int Number);

    public sealed record Loose(
        Place Id, object Any, Dictionary<string, object> Pairs, [property: Transient] string? Password = null);

    public sealed class Refusing : IAfterSaveCallback<Numbered>
    {
        public Task AfterSaveAsync(Numbered entity, CancellationToken cancellationToken) =>
            entity.Id == 2 ? throw new InvalidOperationException("Not two.") : Task.CompletedTask;
    }

    [Document("shapes")]
    public abstract record Shape(int Id);

    public sealed record Circle(int Id, double Radius) : Shape(Id);

    [TypeAlias("box")]
    public sealed record Square(int Id, double Side) : Shape(Id);

    public sealed record Line([property: DocumentReference] Tag Tag, int Count);

    public sealed record Order(
        int Id,
        [property: DbRef(Cascade = CascadeType.All)] Tag Main,
        List<Line> Lines,
        [property: Version] int Version,
        [property: CreatedDate] DateTime Created,
        string? Note);

    [Test]
    public async Task AddSeed_NoIdsAndEqualDocuments_StartsTwiceWithoutADuplicate()
    {
        var path = FileOf("""{ "page": "a" } { "page": "a" } { "page": "b" }""");
        await Container(add: builder => builder.AddSeed<Visit>(path)).InitializeMongoRepositoriesAsync();
        await File.WriteAllTextAsync(path, """{ "page": "c" } { "page": "b" } { "page": "a" } { "page": "a" }""");

        await Container(add: builder => builder.AddSeed<Visit>(path)).InitializeMongoRepositoriesAsync();

        Assert.That(
            (await Repository<Visit>().FindAllAsync()).Select(it => it.Page), Is.EquivalentTo("a a b c".Split()));
    }

    [Test]
    public async Task Import_NoId_HasTheIdThatEarlierVersionsGaveIt()
    {
        await Template.ImportJsonAsync<Tag>(FileOf("""{ "name": "a" }"""));

        // The first 12 bytes of the SHA-256 of { Name: "a" } as BSON.
        Assert.That((await Stored("tag"))["_id"], Bson.Is("ObjectId('4fd6fe239c78a5a5013e4b1c')"));
    }

    [Test]
    public async Task Import_IdIsStored_LeavesThatDocumentAlone()
    {
        await Store("tag", "{ _id: 'a', Name: 'edited' }");

        var inserted = await Template.ImportJsonAsync<Tag>(FileOf("""{"id":"a","name":"a"} {"id":"b","name":"b"}"""));

        Assert.That(inserted, Is.EqualTo(1));
        Assert.That(
            await Repository<Tag>().FindAllAsync(), Is.EquivalentTo(new Tag[] { new("a", "edited"), new("b", "b") }));
    }

    [Test]
    public async Task Import_NoIdAndNoneIsGenerated_IsRefused()
    {
        var error = await Assert.ThrowsAsync<ImportException>(() => Template.ImportJsonAsync<Numbered>(FileOf("{}")));

        Assert.That(error.Message, Does.Contain("one of type Int32 is not generated"));
    }

    [Test]
    public async Task Import_TypeNames_PickTheSubtypes()
    {
        await Template.ImportJsonAsync<Shape>(FileOf("""
            { "id": 1, "radius": 2, "_class": "com.example.Circle" }
            { "_t": "box", "id": 2, "side": 3 }
            """));

        Assert.That(new BsonArray(await AllStored("shapes")), Bson.Is(
            "[{ _id: 1, _t: 'Circle', Radius: 2.0 }, { _id: 2, _t: 'box', Side: 3.0 }]"));
    }

    [Test]
    public async Task Import_ReferencesVersionsAndUnknownKeys_LosesNoneAndCascadesToNothing()
    {
        await Template.ImportJsonAsync<Order>(FileOf("""
            { "id": 1, "main": "x", "version": 4, "created": "2020-01-01",
              "lines": [{ "tag": "y", "count": 1, "colour": "red" }, { "tag": "z", "count": 2, "colour": "red" }],
              "legacy": true }
            """));

        Assert.That(await Stored("order"), Bson.Is("""
            { _id: 1, Main: { $ref: 'tag', $id: 'x' },
              Lines: [{ Tag: 'y', Count: 1, colour: 'red' }, { Tag: 'z', Count: 2, colour: 'red' }],
              Version: 4, Created: ISODate('2020-01-01'), legacy: true }
            """));
        Assert.That(await AllStored("tag"), Is.Empty);
        Assert.That(Logs.At(LogLevel.Warning).Select(text => text.Split(", ", 2)[1]), Is.EqualTo(
        [
            "line 2: 'lines.0.colour' maps to no member, and is stored as it is.",
            "line 3: 'legacy' maps to no member, and is stored as it is.",
        ]));
    }

    [Test]
    public async Task Import_NumbersThatNoTypedMemberReads_AreStoredAsNumbers()
    {
        var path = FileOf("""
            { "_id": { "Number": 1, "Region": "a" }, "Any": 9.99, "Pairs": { "k": 0.5 }, "Password": "x",
              "other": [4.5, 12345678901234567890] }
            """);

        await Template.ImportJsonAsync<Loose>(path);
        await Template.ForCollection("plain").ImportJsonAsync<BsonDocument>(path);

        Assert.That(await Stored("loose"), Bson.Is("""
            { _id: { Region: 'a', Number: 1 }, Any: 9.99, Pairs: { k: 0.5 },
              other: [4.5, NumberDecimal('12345678901234567890')] }
            """));
        Assert.That((await Stored("plain"))["Any"], Bson.Is("9.99"));
    }

    [Test]
    public async Task Import_CallbackThrowsAfterTheWrite_TakesTheDocumentsOut()
    {
        Container(add: builder => builder.AddCallback<Refusing>());

        var error = await Assert.ThrowsAsync<ImportException>(
            () => Context.SeedAsync<Numbered>(FileOf("{ \"id\": 1 }\n{ \"id\": 2 }")));

        Assert.That(error.Message, Does.EndWith("line 2: Not two."));
        Assert.That(await AllStored("numbered"), Is.Empty);
    }

    [Test]
    public async Task Import_NoVersionOrAuditValue_GetsThoseOfAnInsert()
    {
        await Template.ImportJsonAsync<Order>(FileOf("""{ "id": 1 }"""));

        var order = await Repository<Order>().FindByIdAsync("1");
        Assert.That(order!.Version, Is.EqualTo(1));
        Assert.That(order.Created, Is.EqualTo(DateTime.UtcNow).Within(TimeSpan.FromHours(1)));
    }

    [Test]
    public async Task Import_UnknownKeys_AreRefusedOrKeptAsAsked()
    {
        var path = FileOf("""{ "id": "a", "colour": 1, "nmae": 2 }""");

        var error = await Assert.ThrowsAsync<ImportException>(
            () => Template.ImportJsonAsync<Tag>(path, new ImportOptions { UnknownKeys = UnknownKeys.Refuse }));
        await Template.ImportJsonAsync<Tag>(path, new ImportOptions { UnknownKeys = UnknownKeys.Keep });

        Assert.That(error.Message, Does.Contain("Tag has no member 'colour'"));
        Assert.That(await Stored("tag"), Bson.Is("{ _id: 'a', colour: 1, nmae: 2 }"));
    }

    [Test]
    public async Task Import_ServerRefusesALateDocument_TakesOutWhatItInsertedAndNoMore()
    {
        await Store("tag", "{ _id: '5', Name: 'was here' }");
        var lines = Enumerable.Range(1, 2500).Select(n => $$"""{ "id": "{{n}}", "name": "{{(n == 2400 ? 1 : n)}}" }""");

        var error = await Assert.ThrowsAsync<ImportException>(
            () => Template.ImportJsonAsync<Tag>(FileOf(string.Join('\n', lines))));

        Assert.That(error.Message, Does.Contain("line 2400: Another document in 'tag' has the same Name"));
        Assert.That(await Stored("tag"), Bson.Is("{ _id: '5', Name: 'was here' }"));
    }

    [Test]
    public async Task Import_FourInstancesAtOnce_InsertEachDocumentOnceAndReportProgress()
    {
        await Template.EnsureIndexesAsync<Tag>();
        var path = FileOf(string.Concat(Enumerable.Range(1, 2500).Select(n => $$"""{ "name": "{{n}}" }""")));
        var reports = Enumerable.Range(0, 4).Select(_ => new Reports()).ToList();

        var inserted = await Task.WhenAll(reports.Select(progress => Container().GetRequiredService<IMongoTemplate>()
            .ImportJsonAsync<Tag>(path, new ImportOptions { Progress = progress })));

        Assert.That(inserted.Sum(), Is.EqualTo(2500));
        Assert.That(reports[0].All.Select(report => report.Checked), Does.Contain(1000).And.Contain(2000));
        Assert.That(reports[0].All.Select(report => report.Fraction), Is.Ordered);
        Assert.That(reports[0].All[^1], Is.EqualTo(new ImportProgress(2500, inserted[0], 2500 - inserted[0], 1)));
    }

    private sealed class Reports : IProgress<ImportProgress>
    {
        public List<ImportProgress> All { get; } = [];

        public void Report(ImportProgress value) => All.Add(value);
    }
}
