namespace MongoRepo.FaultTests;

public sealed class EnduranceTests(bool tracksChanges) : FaultTest(tracksChanges)
{
    private const int Callers = 64;
    private const int WarmUp = 160;
    private const int Measured = 640;

    public sealed record Team(int Id, string Name);

    public sealed record Player(int Id, [property: DbRef] Ref<Team> Team, [property: Version] int Version = 0)
    {
        public int Score { get; set; }
    }

    public interface IPlayers : IRepository<Player>
    {
        Task<Player?> FindByIdAndScoreAsync(int id, int score);

        [Query("{ Id: ?0, Score: ?1 }", Exists = true)]
        Task<bool> HasScoreAsync(int id, int score);
    }

    [Test]
    public async Task SixtyFourCallers_OverFiftyThousandOperations_MeetNoErrorAndHoldNoMoreMemory()
    {
        var players = Template.GetRepository<IPlayers>();
        var team = await Template.SaveAsync(new Team(1, "Red"));
        var own = (
            await players.SaveAllAsync(Enumerable.Range(1, Callers).Select(id => new Player(id, team)))).ToArray();

        await Run(WarmUp);
        var before = GC.GetTotalMemory(forceFullCollection: true);
        await Run(Measured);
        var growth = GC.GetTotalMemory(forceFullCollection: true) - before;

        // One leaked object of the smallest size for each operation would be more. The driver's buffers vary by less.
        await TestContext.Out.WriteLineAsync($"The heap grew by {growth} bytes from {before}.");
        Assert.That(growth, Is.LessThan(24 * Callers * Measured));
        Assert.That(
            (await players.FindAllAsync()).Select(player => player.Score), Is.All.EqualTo((WarmUp + Measured) / 20));

        Task Run(int operations) => Task.WhenAll(Enumerable.Range(0, Callers).Select(async caller =>
        {
            for (var step = 0; step < operations; step++)
            {
                own[caller] = await Operate(players, own[caller], step);
            }
        }));
    }

    private async Task<Player> Operate(IPlayers players, Player player, int step)
    {
        var next = Editable(player, player with { });
        next.Score += step % 20 == 0 ? 1 : 0;
        switch (step % 40)
        {
            case 0:
                return await players.SaveAsync(next);
            case 20:
                return await Transactions.ExecuteAsync(token => players.SaveAsync(next, token));
            case var other when other % 8 == 7:
                Assert.That((await player.Team.LoadAsync())!.Name, Is.EqualTo("Red"));
                return player;
            case var other when other % 8 == 6:
                return await Template.StreamAsync<Player>(each => each.Id == player.Id).FirstAsync();
            case var other when other % 4 == 1:
                Assert.That(await players.HasScoreAsync(player.Id, player.Score));
                return player;
            case var other when other % 4 == 2:
                return (await players.FindAllAsync(each => each.Id == player.Id)).Single();
            default:
                return (await players.FindByIdAndScoreAsync(player.Id, player.Score))!;
        }
    }
}
