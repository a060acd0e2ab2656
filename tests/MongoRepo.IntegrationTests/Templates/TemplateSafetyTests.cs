using System.ComponentModel.DataAnnotations;

namespace MongoRepo.IntegrationTests.Templates;

/// <summary>Calls of the template that could cost data, or report what did not happen.</summary>
public sealed class TemplateSafetyTests : DatabaseTest
{
    public sealed class Note
    {
        public int Id { get; set; }
        public string? Text { get; set; }
        public List<string>? Tags { get; set; }
        public Dictionary<string, int>? Votes { get; set; }
        public Note? Reply { get; set; }
    }

    [Document("animals")]
    public record Animal(int Id, string Name = "");

    public sealed record Dog(int Id, [property: Version] int Version = 0) : Animal(Id);

    [Sharded(nameof(Region))]
    public sealed class Shop
    {
        public int Id { get; set; }
        public required string Region { get; set; }
    }

    public sealed record Rated(
        int Id, [Required] string? Name, [System.ComponentModel.DataAnnotations.Range(1, 5)] int Stars);

    public sealed class Counting : IAfterSaveCallback<Note>
    {
        public List<int> Ids { get; } = [];

        public Task AfterSaveAsync(Note entity, CancellationToken cancellationToken)
        {
            Ids.Add(entity.Id);
            return Task.CompletedTask;
        }
    }

    protected override void Configure(MongoRepoOptions options) => options.ValidateOnSave = true;

    [Test]
    public async Task Aggregate_EntityRebuiltByAProjection_CannotBeSaved()
    {
        await Template.SaveAsync(new Note { Id = 1, Text = "kept" });
        var rows = await Template.AggregateAsync(
            new EmptyPipelineDefinition<Note>().Project(it => new Note { Id = it.Id }));

        var error = await Assert.ThrowsAsync<MappingException>(() => Template.SaveAsync(rows[0]));

        Assert.That(error.Message, Does.Contain("only some of its fields"));
    }

    [Test]
    public async Task UpdateOrDrop_ThatWouldHarmAnotherTypeOfTheCollection_IsRefused()
    {
        await Template.InsertAllAsync([new Animal(1), new Dog(2)]);

        var update = await Assert.ThrowsAsync<MappingException>(
            () => Template.UpdateManyAsync<Animal>("{}", "{ $set: { Name: 'x' } }"));
        await Assert.ThrowsAsync<InvalidOperationException>(() => Template.DropCollectionAsync<Dog>());

        Assert.That(update.Message, Does.StartWith("An update of Animal could not keep Dog.Version up to date."));
        Assert.That((await AllStored("animals")).Select(it => it["Name"].AsString), Is.EqualTo(["", ""]));
    }

    [Test]
    public async Task Replace_UpsertById_InsertsAndThenReplaces()
    {
        foreach (var text in new[] { "first", "second" })
        {
            await Template.FindAndReplaceAsync(
                it => it.Id == 5, new Note { Id = 5, Text = text }, new() { Upsert = true });

            Assert.That((await Stored("note"))["Text"].AsString, Is.EqualTo(text));
        }
    }

    [Test]
    public async Task Replace_ChangedShardKey_IsMatchedByTheOldOneAndRemembered()
    {
        var shop = await Template.SaveAsync(new Shop { Id = 1, Region = "eu" });
        shop.Region = "us";

        await Template.ReplaceOneAsync("{}", shop);

        Assert.That(Sent("findAndModify")["query"], Bson.Is("{ _id: 1, Region: 'eu' }"));
        Assert.That(await Template.DeleteAsync(shop));
    }

    [Test]
    public async Task BulkReplace_RunsAfterSaveOnlyForAMatch()
    {
        var saved = new Counting();
        var template = Container(add: it => it.Services.AddSingleton<IAfterSaveCallback<Note>>(saved))
            .GetRequiredService<IMongoTemplate>();
        await Store("note", "{ _id: 2 }");

        await template.BulkWriteAsync(
            Enumerable.Range(1, 3).Select(id => new ReplaceOneModel<Note>("{}", new() { Id = id })));

        Assert.That(saved.Ids, Is.EqualTo([2]));
    }

    [Test]
    public async Task Save_RulesOnARecordsParameters_AreChecked()
    {
        var error = await Assert.ThrowsAsync<EntityValidationException>(
            () => Template.SaveAsync(new Rated(1, null, 9)));

        Assert.That(error.Failures.Select(failure => failure.Member), Is.EqualTo(["Name", "Stars"]));
    }

    [Test]
    public async Task Example_ListsDictionariesAndPathsBelowNull_AreCompared()
    {
        await Store(
            "note",
            "{ _id: 1, Tags: ['Red'], Votes: { a: 1, b: 2, c: 3 } }",
            "{ _id: 2, Tags: ['Red'], Votes: { a: 1, b: 2 }, Reply: { Text: 'x' } }",
            "{ _id: 3, Tags: ['Red'], Votes: { a: 1 } }");
        var probe = new Note { Tags = ["red"], Votes = new() { ["b"] = 2, ["a"] = 1 } };

        var found = await Template.FindAsync(
            Example.Of(probe, ExampleMatcher.All.IgnoringCase().Including("Reply.Text")));

        Assert.That(found.Select(note => note.Id), Is.EqualTo([1]));
    }
}
