using System.Collections.Concurrent;
using MongoDB.Driver.Core.Events;
using MongoDB.Driver.Linq;

namespace MongoRepo.FaultTests;

/// <summary>Work that is given up leaves nothing open on the server.</summary>
public sealed class LeftoverTests(bool tracksChanges) : FaultTest(tracksChanges)
{
    private readonly ConcurrentDictionary<BsonValue, bool> _sessions = new();
    private Action<string>? _onCommand;

    public sealed record Row(int Id);

    protected override void Configure(MongoClientSettings settings) => settings.ClusterConfigurator = cluster =>
        cluster.Subscribe<CommandStartedEvent>(started =>
        {
            if (started.Command.TryGetValue("lsid", out var session))
            {
                _sessions[session["id"]] = true;
            }

            _onCommand?.Invoke(started.CommandName);
        });

    [SetUp]
    public Task Fill() => Template.InsertAllAsync(Enumerable.Range(1, 500).Select(id => new Row(id)));

    // A client ends the sessions that are back in its pool. One that was never given back would stay on the server.
    [TearDown]
    public async Task CheckThatEverySessionEndsWithTheContainer()
    {
        _onCommand = null;
        Assert.That(await SessionsOnTheServer(), Is.GreaterThan(0), "An open session is not seen.");

        await DisposeContainer();

        await Eventually.Holds(async () => await SessionsOnTheServer() == 0, "the sessions have ended");
    }

    [Test]
    public async Task Streams_LeftEarly_CloseTheirCursorsAndReuseOneSession()
    {
        await using (var open = Template.StreamAsync<Row>("{}").GetAsyncEnumerator())
        {
            await open.MoveNextAsync();
            Assert.That(await Leftovers(), Has.Count.EqualTo(1), "An open cursor is not seen.");
        }

        for (var round = 0; round < 10; round++)
        {
            await Template.StreamAsync<Row>("{}").FirstAsync();
            await Template.AggregateStreamAsync(new EmptyPipelineDefinition<Row>()).FirstAsync();
            await Template.AsQueryable<Row>().ToAsyncEnumerable().FirstAsync();
            _ = Template.AsQueryable<Row>().AsEnumerable().First();
            await Transactions.ExecuteAsync(
                token => Template.StreamAsync<Row>("{}", null, token).FirstAsync(token).AsTask());
        }

        Assert.That(await Leftovers(), Is.Empty);
        Assert.That(_sessions, Has.Count.EqualTo(1));
    }

    [Test]
    public async Task Stream_CancelledBetweenRows_ClosesItsCursor()
    {
        using var stop = new CancellationTokenSource();

        await Assert.CatchAsync<OperationCanceledException>(async () =>
        {
            await foreach (var _ in Template.StreamAsync<Row>("{}", null, stop.Token))
            {
                await stop.CancelAsync();
            }
        });

        Assert.That(await Leftovers(), Is.Empty);
    }

    [TestCase("find", false)]
    [TestCase("getMore", false)]
    [TestCase("find", true)]
    [TestCase("getMore", true)]
    [TestCase("insert", true)]
    public async Task Work_CancelledWhileACommandIsUnderWay_LeavesNoCursorOrTransaction(
        string command, bool inTransaction)
    {
        using var stop = new CancellationTokenSource();
        _onCommand = name => stop.CancelAfter(name == command ? 200 : Timeout.Infinite);
        await HoldUp(command, milliseconds: 1000);

        await Assert.CatchAsync<OperationCanceledException>(
            () => inTransaction ? Transactions.ExecuteAsync(WriteAndRead, null, stop.Token) : Read(stop.Token));

        // The held-up command has yet to run, and to leave what it leaves.
        await Task.Delay(TimeSpan.FromSeconds(1.5));
        Assert.That(await Leftovers(), Is.Empty);
        Assert.That(await Template.CountAsync<Row>("{}"), Is.EqualTo(500));

        Task Read(CancellationToken token) => Template.FindAsync<Row>("{}", token);

        async Task WriteAndRead(CancellationToken token)
        {
            await Template.InsertAsync(new Row(-1), token);
            await Read(token);
        }
    }

    [Test]
    public async Task Transaction_CancelledBetweenCommands_IsAborted()
    {
        using var stop = new CancellationTokenSource();

        await Assert.CatchAsync<OperationCanceledException>(() => Transactions.ExecuteAsync(Work, null, stop.Token));

        Assert.That(await Leftovers(), Is.Empty);
        Assert.That(await Template.CountAsync<Row>("{}"), Is.EqualTo(500));

        async Task Work(CancellationToken token)
        {
            await Template.InsertAsync(new Row(-1), token);
            Assert.That(await Leftovers(), Has.Count.EqualTo(1), "An open transaction is not seen.");
            await stop.CancelAsync();
        }
    }

    [Test]
    public async Task Watch_Cancelled_ClosesItsCursor()
    {
        using var stop = new CancellationTokenSource();
        var options = new WatchOptions { OnStarted = () => stop.CancelAfter(200) };

        await Assert.CatchAsync<OperationCanceledException>(
            () => Template.WatchAsync<Row>(options, stop.Token).FirstAsync().AsTask());

        await Eventually.Holds(async () => (await Leftovers()).Count == 0, "the cursor is closed");
    }

    private async Task<long> SessionsOnTheServer()
    {
        await Primary.Admin.RunCommandAsync<BsonDocument>("{ refreshLogicalSessionCacheNow: 1 }");
        var sessions = Primary.Admin.Client.GetDatabase("config").GetCollection<BsonDocument>("system.sessions");
        return await sessions.CountDocumentsAsync(Builders<BsonDocument>.Filter.In("_id.id", _sessions.Keys));
    }

    private async Task<List<BsonDocument>> Leftovers()
    {
        var transactions = $"{{ appName: '{DatabaseName}', transaction: {{ $exists: true }} }}";
        var ours = $"{{ $or: [{{ ns: /^{DatabaseName}/ }}, {transactions}] }}";
        var pipeline = PipelineDefinition<NoPipelineInput, BsonDocument>.Create(
            "{ $currentOp: { allUsers: true, idleCursors: true, idleSessions: true } }",
            $"{{ $match: {ours} }}",
            "{ $project: { type: 1, cursor: 1, transaction: 1 } }");
        return await (await Primary.Admin.AggregateAsync(pipeline)).ToListAsync();
    }
}
