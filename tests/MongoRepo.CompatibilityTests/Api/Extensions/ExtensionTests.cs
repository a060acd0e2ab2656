namespace ReleasedUser.Api.Extensions;

/// <summary>The interfaces that a program implements for MongoRepo to call.</summary>
public sealed class ExtensionTests : ServerTest
{
    public interface IOpening
    {
        Task OpenAsync(params string[] ids);
    }

    public sealed class Opening(IRepository<Account> accounts) : IOpening
    {
        [Transactional]
        public async Task OpenAsync(params string[] ids)
        {
            foreach (var id in ids)
            {
                await accounts.InsertAsync(new Account(id, "ann", 0));
            }
        }
    }

    public sealed class Clerk : IAuditor<string>
    {
        public string? CurrentUser => "clerk";
    }

    [Migration("001-steps")]
    public sealed class Steps(List<string> calls) : IMigration
    {
        public Task PrepareAsync(IMongoTemplate template, CancellationToken cancellationToken) => Record("prepare");

        public Task UpAsync(IMongoTemplate template, CancellationToken cancellationToken) => Record("up");

        public Task DownAsync(IMongoTemplate template, CancellationToken cancellationToken) => Record("down");

        public Task UndoPrepareAsync(IMongoTemplate template, CancellationToken cancellationToken) => Record("undo");

        private Task Record(string step)
        {
            calls.Add(step);
            return Task.CompletedTask;
        }
    }

    [Test]
    public async Task CallbacksAuditorAndConverter_Registered_TakePartInAnEntitysLife()
    {
        var calls = new List<string>();
        var notes = await Resolve<IRepository<Note, int>>(builder =>
            builder.AddCallback<NoteCallbacks>().Services.AddSingleton(calls).AddSingleton<IAuditor<string>, Clerk>());

        await notes.SaveAsync(new Note { Id = 1, Link = new Uri("urn:note") });
        var stored = await Collection("notes").Find("{}").SingleAsync();
        var loaded = await notes.FindByIdAsync(1);
        await notes.DeleteAsync(loaded!);

        var expected = BsonDocument.Parse("{ _id: 1, Link: ['urn', 'note'], Author: 'clerk', Stamp: 'checked' }");
        Assert.That(stored.Elements, Is.EquivalentTo(expected.Elements));
        Assert.That(loaded!.Link, Is.EqualTo(new Uri("urn:note")));
        Assert.That(
            calls,
            Is.EqualTo(["before convert", "before save", "after save", "after load", "before delete", "after delete"]));
    }

    [Test]
    public async Task Migration_WithEveryStep_RunsThemInOrder()
    {
        var calls = new List<string>();
        var runner = await Resolve<IMigrationRunner>(it => it.AddMigration<Steps>().Services.AddSingleton(calls));

        await runner.RollbackToAsync(null);

        Assert.That(calls, Is.EqualTo(["prepare", "up", "down", "undo"]));
    }

    [Test]
    public async Task TransactionalService_ThatFails_WritesNothing()
    {
        var opening = await Resolve<IOpening>(builder => builder.AddTransactional<IOpening, Opening>());

        await opening.OpenAsync("a");
        await Assert.ThrowsAsync<DuplicateKeyException>(() => opening.OpenAsync("b", "a"));

        Assert.That(await StoredAccounts(), Is.EqualTo(["a ann 0"]));
    }
}
