using System.Runtime.CompilerServices;
using MongoDB.Driver.Linq;

namespace MongoRepo.IntegrationTests.Saving;

/// <summary>When a tracked save writes, and when it does not.</summary>
public sealed class TrackedSaveTests : DatabaseTest
{
    public sealed class Member
    {
        public int Id { get; set; }
        public string? Email { get; set; }
        public string? City { get; set; }
        public int Points { get; set; }
    }

    public sealed class Club
    {
        public int Id { get; set; }
        public string? Name { get; set; }
        [DbRef(Cascade = CascadeType.All)] public List<Member> Members { get; set; } = [];
        [DbRef(Cascade = CascadeType.Save)] public Ref<Member>? Chair { get; set; }
    }

    public sealed class Article
    {
        public int Id { get; set; }
        public string? Text { get; set; }
        [Version] public int Version { get; set; }
        [LastModifiedDate] public DateTime Modified { get; set; }
    }

    public class Animal
    {
        public int Id { get; set; }
        public int Age { get; set; }
        public string? Name { get; set; }
    }

    [TrackChanges]
    public sealed class Dog : Animal;

    public sealed record Town(string Id, List<Member> Members);

    public sealed class Page
    {
        public int Id { get; set; }
        public string? Text { get; set; }
        [LastModifiedBy] public string? Editor { get; set; }
    }

    private sealed class Ann : IAuditor<string>
    {
        public string CurrentUser => "ann";
    }

    public interface IMembers : IRepository<Member>
    {
        Member FindByEmail(string email);
        Task<Window<Member>> FindTop5ByOrderByIdAsync(ScrollPosition position);

        [Aggregation("{ $match: { _id: 1 } }")]
        Task<List<Member>> MatchAsync();

        [Aggregation("{ $group: { _id: '$City', Members: { $push: '$$ROOT' } } }")]
        Task<Town> GroupAsync();
    }

    private static readonly Dictionary<string, Func<IMembers, IMongoTemplate, Task<Member?>>> Loads = new()
    {
        ["id"] = (members, _) => members.FindByIdAsync("1"),
        ["derived, blocking"] = (members, _) => Task.FromResult<Member?>(members.FindByEmail("a")),
        ["page"] = async (members, _) => (await members.FindAllAsync(new PageRequest(0, 5))).Items[0],
        ["window"] = async (members, _) => (await members.FindTop5ByOrderByIdAsync(ScrollPosition.Start)).Items[0],
        ["stream"] = async (members, _) => await members.StreamAllAsync().FirstAsync(),
        ["aggregation"] = async (members, _) => (await members.MatchAsync())[0],
        ["aggregation, nested"] = async (members, _) => (await members.GroupAsync()).Members[0],
        ["LINQ"] = async (members, _) => await members.AsQueryable().FirstAsync(),
        ["LINQ, nested"] = async (members, _) =>
            (await members.AsQueryable().Select(it => new { it.Points, Whole = it }).FirstAsync()).Whole,
        ["update by id"] = (members, _) => members.UpdateByIdAsync("1", "{ $set: { Points: 0 } }"),
        ["reference"] = async (_, template) => (await template.FindByIdAsync<Club>(1))!.Members[0],
        ["lazy reference"] = async (_, template) => await (await template.FindByIdAsync<Club>(1))!.Chair!.LoadAsync(),
        ["change stream"] = (_, template) => Watched(template),
        ["save"] = async (members, _) => await members.SaveAsync(new Member { Id = 1, Email = "a", City = "Oslo" }),
        ["replacement"] = async (_, template) =>
        {
            var member = new Member { Id = 1, Email = "a", City = "Oslo" };
            await template.ReplaceOneAsync("{}", member);
            return member;
        },
    };

    private IMembers Members => Get<IMembers>();

    protected override void Configure(MongoRepoOptions options) => options.TrackChanges = true;

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddRepository<IMembers>().Services.AddSingleton<IAuditor<string>, Ann>();

    private static string[] LoadNames() => [.. Loads.Keys];

    [SetUp]
    public async Task Fill()
    {
        await Store("member", "{ _id: 1, Email: 'a', City: 'Oslo', Points: 0 }");
        await Store("club", "{ _id: 1, Members: [{ $ref: 'member', $id: 1 }], Chair: { $ref: 'member', $id: 1 } }");
    }

    [TestCaseSource(nameof(LoadNames))]
    public async Task Save_HoweverItWasLoaded_KeepsARivalsEditOfAnotherField(string way)
    {
        var member = (await Loads[way](Members, Template))!;
        await Raw("member").UpdateOneAsync("{}", "{ $set: { City: 'Rome' }, $inc: { Points: 5 } }");

        member.Email = "b";
        await Members.SaveAsync(member);

        Assert.That(Sent("update")["updates"][0], Bson.Is("{ q: { _id: 1 }, u: { $set: { Email: 'b' } } }"));
        Assert.That(await Stored("member"), Bson.Is("{ _id: 1, Email: 'b', City: 'Rome', Points: 5 }"));
    }

    [Test]
    public async Task Save_NothingDiffers_SendsNothingAndStampsNothing()
    {
        var article = await Template.SaveAsync(new Article { Id = 1, Text = "a" });
        var (club, modified) = ((await Template.FindByIdAsync<Club>(1))!, article.Modified);
        Commands.Clear();

        article.Text = "a";
        await Template.SaveAsync(article);
        await Template.UpdateAsync(article);
        await Template.SaveAllAsync([club]);

        Assert.That(Commands.Names, Is.Empty);
        Assert.That((article.Version, article.Modified), Is.EqualTo((1, modified)));
    }

    [Test]
    public async Task Save_OnlyTheVersionWasSetToAnOlderOne_IsAConflict()
    {
        await Store("article", "{ _id: 1, Version: 2 }");
        var article = (await Template.FindByIdAsync<Article>(1))!;
        article.Version = 1;

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Template.SaveAsync(article));

        Assert.That(error.IsMissing, Is.False);
    }

    [Test]
    public async Task Save_ByTheEditorThatWasLoaded_StillStoresThatEditor()
    {
        var page = await Template.SaveAsync(new Page { Id = 1 });
        await Raw("page").UpdateOneAsync("{}", "{ $set: { Editor: 'bob' } }");

        page.Text = "edited";
        await Template.SaveAsync(page);

        Assert.That((await Stored("page"))["Editor"], Bson.Is("'ann'"));
    }

    [Test]
    public async Task Save_OnlyATargetHasChanged_WritesOnlyThatField()
    {
        var club = (await Template.FindByIdAsync<Club>(1))!;
        Commands.Clear();

        club.Members[0].Points = 3;
        await Template.SaveAsync(club);

        Assert.That(Commands.Names, Is.EqualTo(["update"]));
        Assert.That(Sent("update")["updates"][0]["u"], Bson.Is("{ $set: { Points: 3 } }"));
    }

    [TestCase("alone")]
    [TestCase("among others")]
    [TestCase("in a transaction")]
    [TestCase("as a target")]
    public async Task Save_DocumentWasDeleted_IsMissingAndStaysGone(string way)
    {
        var club = (await Template.FindByIdAsync<Club>(1))!;
        var member = club.Members[0];
        await Raw("member").DeleteManyAsync("{}");
        (member.Email, club.Name) = ("b", "edited");

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => way switch
        {
            "alone" => Members.SaveAsync(member),
            "among others" => Members.SaveAllAsync([member, new Member { Id = 2 }]),
            "in a transaction" => Transactions.ExecuteAsync(token => Members.SaveAsync(member, token)),
            _ => (Task)Template.SaveAsync(club),
        });

        Assert.That((error.IsMissing, error.Failures.Single().Entity), Is.EqualTo((true, (object)member)));
        Assert.That(await Raw("member").CountDocumentsAsync("{ _id: 1 }"), Is.Zero);
        Assert.That((await Stored("club")).Contains("Name"), Is.False);
    }

    [Test]
    public async Task Save_UnchangedAfterItsOwnDelete_IsMissing_AndInsertStoresItAgain()
    {
        var member = (await Members.FindByIdAsync("1"))!;
        await Members.DeleteAsync(member);

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Members.SaveAsync(member));
        await Members.InsertAsync(member);

        Assert.That(error.IsMissing);
        Assert.That((await Stored("member"))["Email"], Bson.Is("'a'"));
    }

    [Test]
    public async Task Save_UnchangedTargetThatThisContainerDeleted_FailsOnlyANewReferenceToIt()
    {
        var club = (await Template.FindByIdAsync<Club>(1))!;
        await Members.DeleteByIdAsync("1");
        club.Name = "edited";

        await Template.SaveAsync(club);
        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(
            () => Template.SaveAsync(new Club { Id = 2, Members = club.Members }));

        Assert.That(error.IsMissing);
        Assert.That((await Stored("club"))["Name"], Bson.Is("'edited'"));
        Assert.That(await AllStored("member"), Is.Empty);
    }

    [Test]
    public async Task Delete_TargetsHaveMovedToAnotherOwner_LeavesThem()
    {
        var from = await Template.SaveAsync(new Club { Id = 2, Members = [new() { Id = 2 }, new() { Id = 3 }] });
        var to = (await Template.FindByIdAsync<Club>(1))!;
        to.Members.Add(from.Members[0]);
        from.Members.RemoveAt(0);

        await Template.SaveAsync(to);
        await Template.DeleteAsync(from);

        Assert.That((await AllStored("member")).Select(member => member["_id"].AsInt32), Is.EqualTo([1, 2]));
    }

    [Test]
    public async Task Save_AfterARollback_WritesTheSameChangeAgain()
    {
        var member = (await Members.FindByIdAsync("1"))!;
        member.Email = "b";
        await Transactions.ExecuteAsync(async token =>
        {
            await Members.SaveAsync(member, token);
            Transactions.Current!.SetRollbackOnly();
        });

        await Members.SaveAsync(member);

        Assert.That(Commands.Named("update").Select(it => it.Body["updates"][0]["u"]["$set"].ToJson()), Is.EqualTo(
            ["""{ "Email" : "b" }""", """{ "Email" : "b" }"""]));
    }

    [Test]
    public async Task Save_LoadedFromWritesThatWereRolledBack_StoresWhatTheInstanceShows()
    {
        var member = await Transactions.ExecuteAsync(async token =>
        {
            Transactions.Current!.SetRollbackOnly();
            return await Members.UpdateByIdAsync("1", "{ $set: { City: 'Rome' } }", token);
        });

        await Members.SaveAsync(member!);

        Assert.That((await Stored("member"))["City"], Bson.Is("'Rome'"));
    }

    [Test]
    public async Task Save_ChangeThatMayHaveArrivedIsTakenBack_WritesTheOldValue()
    {
        var member = (await Members.FindByIdAsync("1"))!;
        member.Email = "b";
        const string Unreplicated = "{ failCommands: ['update'], writeConcernError: { code: 64, errmsg: 'late' } }";
        await using (await Fail("{ times: 1 }", Unreplicated))
        {
            await Assert.CatchAsync<MongoException>(() => Members.SaveAsync(member));
        }

        Assert.That((await Stored("member"))["Email"], Bson.Is("'b'"));
        member.Email = "a";
        await Members.SaveAsync(member);

        Assert.That(Sent("update")["updates"][0]["u"], Bson.Is("{ $set: { Email: 'a' } }"));
    }

    [Test]
    public async Task Save_CopyInAnotherDatabase_IsWhole_AndLeavesTheChangeDueAtHome()
    {
        var member = (await Members.FindByIdAsync("1"))!;
        member.Email = "b";

        await Template.ForDatabase("other").SaveAsync(member);
        await Members.SaveAsync(member);

        Assert.That((await Stored("other/member"))["City"], Bson.Is("'Oslo'"));
        Assert.That((await Stored("member"))["Email"], Bson.Is("'b'"));
    }

    [Test]
    public async Task Attribute_OnASubtype_TracksThatTypeAlone()
    {
        await Store("animal", "{ _id: 1, Age: 1 }", "{ _id: 2, _t: 'Dog', Age: 1 }");
        var animals = Container().GetRequiredService<IRepository<Animal>>();
        var loaded = await animals.FindAllAsync();
        await Raw("animal").UpdateManyAsync("{}", "{ $set: { Age: 2 } }");

        loaded.ToList().ForEach(animal => animal.Name = "named");
        await animals.SaveAllAsync(loaded);

        Assert.That((await AllStored("animal")).Select(animal => animal["Age"].AsInt32), Is.EqualTo([1, 2]));
    }

    [Test]
    public async Task Instances_ThatWereLoadedOrSavedInATransaction_AreFreed()
    {
        ITransaction? kept = null;
        var weak = await Transactions.ExecuteAsync(async token =>
        {
            kept = Transactions.Current;
            return await LoadAndSave(token);
        });

        await Eventually.Holds(() => Task.FromResult(AreCollected(weak)), "the entities are collected");
        GC.KeepAlive(kept);

        static bool AreCollected(WeakReference[] instances)
        {
            GC.Collect();
            return !instances.Any(instance => instance.IsAlive);
        }
    }

    private static async Task<Member?> Watched(IMongoTemplate template)
    {
        var started = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var first = template.WatchAsync<Member>(new WatchOptions { OnStarted = started.SetResult }).FirstAsync();
        await started.Task;
        await template.UpdateOneAsync<Member>("{}", "{ $set: { City: 'Bern' } }");
        return (await first).Entity;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private async Task<WeakReference[]> LoadAndSave(CancellationToken token)
    {
        var club = (await Template.FindByIdAsync<Club>(1, token))!;
        club.Members[0].Points++;
        await Template.SaveAsync(club, token);
        var article = await Template.SaveAsync(new Article { Id = 1 }, token);
        return [new(club), new(club.Members[0]), new(article)];
    }
}
