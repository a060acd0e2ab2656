using MongoRepo.Testing;

namespace MongoRepo.IntegrationTests.References;

public sealed class CascadeTests : DatabaseTest
{
    public sealed class Team
    {
        public string? Id { get; set; }
        public string Name { get; set; } = "team";
        [Version] public int Version { get; set; }
        [DbRef(Cascade = CascadeType.All)] public List<Player> Players { get; set; } = [];
    }

    public sealed class Player
    {
        public string? Id { get; set; }
        public int Goals { get; set; }
        [Version] public int Version { get; set; }
        [DbRef(Cascade = CascadeType.Save)] public Team? Team { get; set; }
        [DocumentReference(Cascade = CascadeType.All)] public Ref<Contract>? Contract { get; set; }
    }

    [Document(Database = "other")]
    public sealed record Contract(int Pay, string? Id = null);

    public sealed class Link
    {
        public ObjectId Id { get; set; }
        [DbRef(Cascade = CascadeType.Save)] public Link? Next { get; set; }
    }

    public interface ITeams : IRepository<Team>
    {
        void DeleteByName(string name);
        Task<int> DeleteTop5ByNameAsync(string name);
        Task<List<Team>> RemoveByNameAsync(string name);
        Task<Team?> DeleteFirstByAsync();
    }

    private static readonly Dictionary<string, Func<ITeams, Team, Task>> Deletes = new()
    {
        ["entity"] = (teams, team) => teams.DeleteAsync(new Team { Id = team.Id, Version = team.Version }),
        ["id"] = (teams, team) => teams.DeleteByIdAsync(team.Id!),
        ["all"] = (teams, _) => teams.DeleteAllAsync(),
        ["derived, blocking"] = (teams, team) => Task.Run(() => teams.DeleteByName(team.Name)),
        ["derived with a limit"] = (teams, team) => teams.DeleteTop5ByNameAsync(team.Name),
        ["derived, giving a list"] = (teams, team) => teams.RemoveByNameAsync(team.Name),
        ["derived, giving one"] = (teams, _) => teams.DeleteFirstByAsync(),
    };

    private ITeams Teams => Get<ITeams>();

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<ITeams>();

    private static string[] DeleteNames() => [.. Deletes.Keys];

    [Test]
    public async Task Save_GraphWithCyclesAndSharedTargets_WritesEachOnceInOneTransaction()
    {
        var team = NewTeam();

        await Teams.SaveAsync(team);

        Assert.That(Commands.Names, Is.EqualTo(["insert", "insert", "insert", "commitTransaction"]));
        Assert.That(await Counts(), Is.EqualTo((1, 2, 1)));
        var read = (await Teams.FindByIdAsync(team.Id!))!;
        Assert.That(read.Players[1].Team, Is.SameAs(read));
        Assert.That((await read.Players[0].Contract!.LoadAsync())!.Pay, Is.EqualTo(10));
    }

    [Test]
    public async Task Save_Twice_WritesOnlyTheRootAgain()
    {
        var team = await Teams.SaveAsync(NewTeam());
        Commands.Clear();

        await Teams.SaveAsync(team);

        Assert.That(Commands.Names, Is.EqualTo(["update"]));
        Assert.That((team.Version, team.Players[0].Version), Is.EqualTo((2, 1)));
    }

    [Test]
    public async Task Save_UnchangedTarget_KeepsSomeoneElsesEdit_AndAChangedOneIsWritten()
    {
        var id = (await Teams.SaveAsync(NewTeam())).Id!;
        var signing = (await Repository<Player>().SaveAsync(new Player())).Id!;
        var mine = (await Teams.FindByIdAsync(id))!;
        mine.Players.Add((await Repository<Player>().FindByIdAsync(signing))!);
        await Raw("player").UpdateManyAsync("{ Goals: 0 }", "{ $set: { Goals: 50 }, $inc: { Version: 1 } }");

        mine.Players[1].Goals++;
        await Teams.SaveAsync(mine);

        var stored = (await Teams.FindByIdAsync(id))!;
        Assert.That(stored.Players.Select(player => player.Goals), Is.EqualTo([50, 2, 50]));
    }

    [Test]
    public async Task Save_OneTargetIsStale_WritesNothingAndPutsEverythingBack()
    {
        var team = await Teams.SaveAsync(NewTeam());
        await Raw("player").UpdateManyAsync("{}", "{ $inc: { Version: 1 } }");
        var contract = new Contract(99);
        team.Players[0].Contract = contract;

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Teams.SaveAsync(team));

        Assert.That(error.Failures.Single().Entity, Is.SameAs(team.Players[0]));
        Assert.That((contract.Id, team.Version, team.Players[0].Version), Is.EqualTo(((string?)null, 1, 1)));
        Assert.That(await Counts(), Is.EqualTo((1, 2, 1)));
    }

    [Test]
    public async Task Save_TransientErrorInItsOwnTransaction_IsRetried()
    {
        var team = NewTeam();
        await using var failing = await Fail("{ times: 1 }", "{ failCommands: ['insert'], errorCode: 112 }");

        await Teams.SaveAsync(team);

        Assert.That((await Teams.FindByIdAsync(team.Id!))!.Version, Is.EqualTo(team.Version));
        Assert.That(await Counts(), Is.EqualTo((1, 2, 1)));
    }

    [Test]
    public async Task Save_ChainOfTenThousand_IsOneBulkWrite()
    {
        var head = Enumerable.Range(1, 9_999).Aggregate(new Link(), (next, _) => new Link { Next = next });

        await Repository<Link>().SaveAsync(head);

        Assert.That(Commands.Names, Is.EqualTo(["insert", "commitTransaction"]));
        Assert.That(await Repository<Link>().CountAsync(), Is.EqualTo(10_000));
    }

    [TestCaseSource(nameof(DeleteNames))]
    public async Task Delete_OnEveryPath_FollowsTheStoredReferences(string path)
    {
        var team = await Teams.SaveAsync(NewTeam());
        await Repository<Player>().SaveAsync(new Player());

        await Deletes[path](Teams, team);

        Assert.That(await Counts(), Is.EqualTo((0, 1, 0)));
    }

    [Test]
    public async Task Delete_ALaterStepFails_DeletesNothing()
    {
        await Teams.SaveAsync(NewTeam());
        await using var failing = await Fail("{ skip: 1 }", "{ failCommands: ['delete'], errorCode: 8 }");

        await Assert.ThrowsAsync<MongoCommandException>(() => Teams.DeleteAllAsync());

        Assert.That(await Counts(), Is.EqualTo((1, 2, 1)));
    }

    [Test]
    public async Task StandaloneServer_WritesTargetsFirst_AndSaysWhatNeedsAReplicaSet()
    {
        if (TestServer.Instance.Kind == MongoTestServerKind.Supplied)
        {
            Assert.Ignore("A supplied server cannot be started again as a standalone one.");
        }

        await using var standalone =
            await MongoTestServer.StartAsync(new MongoTestServerOptions { ReplicaSet = false });
        await using var context = new MongoTestContext(standalone);
        var services = context.CreateContainer();
        var teams = services.GetRequiredService<IRepository<Team>>();
        var team = await teams.SaveAsync(new Team { Players = [new Player { Contract = new Contract(1) }] });
        await teams.DeleteAsync(team);
        var refused = new Team { Players = [new Player { Id = "gone", Version = 4 }] };

        await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => teams.SaveAsync(refused));
        var error = await Assert.ThrowsAsync<TransactionUsageException>(
            () => services.GetRequiredService<ITransactionTemplate>().ExecuteAsync(_ => Task.CompletedTask));

        var noWatching = await Assert.ThrowsAsync<MongoRepoException>(
            () => services.GetRequiredService<IMongoTemplate>().WatchAsync<Team>().FirstAsync().AsTask());

        var writes = context.Commands.All.Where(it => it.Name is "insert" or "delete").Select(it => $"{it.Body[0]}");
        Assert.That(writes, Is.EqualTo(["contract", "player", "team", "team", "player", "contract"]));
        Assert.That((refused.Id, await teams.CountAsync()), Is.EqualTo(((string?)null, 0)));
        Assert.That(error.Message, Does.Contain("--replSet"));
        Assert.That(noWatching.Message, Does.Contain("has no change streams"));
    }

    private static Team NewTeam()
    {
        var team = new Team();
        var shared = new Contract(10);
        team.Players = [new() { Team = team, Contract = shared }, new() { Team = team, Contract = shared, Goals = 1 }];
        return team;
    }

    private async Task<(int Teams, int Players, int Contracts)> Counts() =>
        ((await AllStored("team")).Count, (await AllStored("player")).Count, (await AllStored("other/contract")).Count);
}
