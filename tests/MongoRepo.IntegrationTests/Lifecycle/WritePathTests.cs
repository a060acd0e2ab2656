using System.ComponentModel.DataAnnotations;
using Microsoft.Extensions.Time.Testing;

namespace MongoRepo.IntegrationTests.Lifecycle;

/// <summary>Each rule of an entity, on each way of writing it.</summary>
public sealed class WritePathTests : DatabaseTest
{
    [Sharded(nameof(Region))]
    public sealed class Note
    {
        public string? Id { get; set; } = "n";
        public string Region { get; set; } = "eu";

        [Indexed(Unique = true)]
        [Converter(typeof(Upper))]
        [MinLength(2)]
        public string Text { get; set; } = "new";

        [Version]
        public int Version { get; set; }

        [CreatedDate]
        public DateTime Created { get; set; }

        [CreatedBy]
        public string? Author { get; set; }

        [LastModifiedDate]
        public DateTime Modified { get; set; }

        [LastModifiedBy]
        public string? Editor { get; set; }
    }

    public sealed record Binder(int Id, [property: DbRef(Cascade = CascadeType.Save)] Note Note);

    public interface INotes : IRepository<Note>
    {
        Note Save(Note note);

        [Update("{ $set: { Text: ?1 } }")]
        Task RewriteByRegionAsync(string region, string text);

        [Update("[{ $set: { Text: ?1 } }]")]
        Task PipeByRegionAsync(string region, string text);
    }

    public sealed class Upper : IMongoConverter<string>
    {
        public BsonValue Write(string value, IMongoMapper mapper) => value.ToUpperInvariant();

        public string Read(BsonValue stored, IMongoMapper mapper) => stored.AsString.ToLowerInvariant();
    }

    private sealed class Bob : IAuditor<string>
    {
        public string CurrentUser => "bob";
    }

    private sealed class Watcher(List<string> seen)
        : IBeforeConvertCallback<Note>, IBeforeSaveCallback<Note>, IAfterSaveCallback<Note>
    {
        public async Task BeforeConvertAsync(Note entity, CancellationToken cancellationToken) => await See("convert");

        public Task BeforeSaveAsync(Note entity, BsonDocument document, CancellationToken cancellationToken) =>
            See($"save {document["Text"]}");

        public Task AfterSaveAsync(Note entity, CancellationToken cancellationToken) => See("saved");

        private async Task See(string step)
        {
            await Task.Yield();
            seen.Add(step);
        }
    }

    /// <param name="Inserts">Whether the note is not stored before.</param>
    /// <param name="HasEntity">Whether the instance is written, and not a change by filter.</param>
    /// <param name="Write">Gives the stored note the text of the instance.</param>
    private sealed record Way(bool Inserts, bool HasEntity, Func<IMongoTemplate, Note, Task> Write);

    private static readonly DateTime Then = new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly DateTime Now = new(2030, 1, 1, 0, 0, 0, 123, DateTimeKind.Utc);
    private static readonly FilterDefinition<Note> Itself = "{ Id: 'n', Region: 'eu' }";

    private static readonly Dictionary<string, Way> Ways = new()
    {
        ["save, new"] = new(true, true, (to, note) => to.SaveAsync(note)),
        ["save"] = new(false, true, (to, note) => to.SaveAsync(note)),
        ["save, blocking"] = new(false, true, (to, note) => Task.FromResult(to.GetRepository<INotes>().Save(note))),
        ["save all"] = new(false, true, (to, note) => to.SaveAllAsync([note])),
        ["insert"] = new(true, true, (to, note) => to.InsertAsync(note)),
        ["insert all"] = new(true, true, (to, note) => to.InsertAllAsync([note])),
        ["cascade, new"] = new(true, true, (to, note) => to.SaveAsync(new Binder(1, note))),
        ["cascade"] = new(false, true, (to, note) => to.SaveAsync(new Binder(1, note))),
        ["replace"] = new(false, true, (to, note) => to.ReplaceOneAsync(Itself, note)),
        ["bulk insert"] = new(true, true, (to, note) => to.BulkWriteAsync([new InsertOneModel<Note>(note)])),
        ["bulk replace"] = new(false, true, (to, note) => to.BulkWriteAsync([new ReplaceOneModel<Note>(Itself, note)])),
        ["bulk update"] = new(
            false, false, (to, note) => to.BulkWriteAsync([new UpdateOneModel<Note>(Itself, Set(note))])),
        ["update one"] = new(false, false, (to, note) => to.UpdateOneAsync(Itself, Set(note))),
        ["update many"] = new(false, false, (to, note) => to.UpdateManyAsync(Itself, Set(note))),
        ["upsert, new"] = new(true, false, (to, note) => to.UpsertAsync(Itself, Set(note))),
        ["upsert"] = new(false, false, (to, note) => to.UpsertAsync(Itself, Set(note))),
        ["find and modify"] = new(false, false, (to, note) => to.FindAndModifyAsync(Itself, Set(note))),
        ["[Update]"] = new(
            false, false, (to, note) => to.GetRepository<INotes>().RewriteByRegionAsync("eu", note.Text)),
        ["[Update], pipeline"] = new(
            false, false, (to, note) => to.GetRepository<INotes>().PipeByRegionAsync("eu", note.Text)),
    };

    private readonly List<string> _seen = [];

    protected override void Configure(MongoRepoOptions options) => options.ValidateOnSave = true;

    protected override void Register(MongoRepoBuilder builder) => builder.AddCallback<Watcher>().Services
        .AddSingleton(_seen)
        .AddSingleton<TimeProvider>(new FakeTimeProvider(Now.AddTicks(4567)))
        .AddSingleton<IAuditor<string>, Bob>();

    private static string[] Names() => [.. Ways.Keys];

    private static string[] NamesWithEntity() => [.. Ways.Keys.Where(name => Ways[name].HasEntity)];

    private static UpdateDefinition<Note> Set(Note note) => Builders<Note>.Update.Set(it => it.Text, note.Text);

    [TestCaseSource(nameof(Names))]
    public async Task Write_AuditsVersionsConvertsAndCallsBack(string name)
    {
        var way = Ways[name];
        var note = await Detached(way, "new");

        await way.Write(Template, note);

        var stored = (await Template.FindByIdAsync<Note>("n"))!;
        var expected = way.Inserts ? (1, Now, "bob", Now, "bob") : (2, Then, "ann", Now, "bob");
        Assert.That(
            (stored.Version, stored.Created, stored.Author, stored.Modified, stored.Editor), Is.EqualTo(expected));
        Assert.That((await Stored("note"))["Text"], Bson.Is("'NEW'"));
        Assert.That(_seen, way.HasEntity ? Is.EqualTo(["convert", "save NEW", "saved"]) : Is.Empty);
        Assert.That(
            Commands.Named("update").Select(Filter).Where(it => it.Contains("'n'")),
            Is.All.Contains("'Region' : 'eu'"));

        // A bulk write is told nothing of the documents that it replaces.
        if (way.HasEntity && name != "bulk replace")
        {
            Assert.That((note.Version, note.Created, note.Author, note.Modified, note.Editor), Is.EqualTo(expected));
        }

        static string Filter(MongoRepo.Testing.RecordedCommand update) =>
            update.Body["updates"][0]["q"].ToJson().Replace('"', '\'');
    }

    [TestCaseSource(nameof(Names))]
    public async Task Write_OfADuplicate_NamesTheIndexAndTheProperty(string name)
    {
        await Store("note", "{ _id: 'other', Text: 'TAKEN' }");
        var note = await Detached(Ways[name], "taken");

        var error = await Assert.ThrowsAsync<DuplicateKeyException>(() => Ways[name].Write(Template, note));

        Assert.That((error.IndexName, error.Properties.Single()), Is.EqualTo(("Text_1", "Text")));
        Assert.That((note.Modified, note.Editor), Is.EqualTo((default(DateTime), (string?)null)));
    }

    [TestCaseSource(nameof(NamesWithEntity))]
    public async Task Write_OfAnInvalidEntity_WritesNothing(string name)
    {
        var note = await Detached(Ways[name], "x");

        await Assert.ThrowsAsync<EntityValidationException>(() => Ways[name].Write(Template, note));

        Assert.That(Commands.Names.Intersect(["insert", "update", "findAndModify"]), Is.Empty);
    }

    // It is built as from a request's body, and so knows nothing of its created values.
    private async Task<Note> Detached(Way way, string text)
    {
        if (!way.Inserts)
        {
            await Store(
                "note", $"{{ _id: 'n', Region: 'eu', Version: 1, Created: ISODate('{Then:s}Z'), Author: 'ann' }}");
        }

        return new Note { Text = text, Version = way.Inserts ? 0 : 1 };
    }
}
