using System.Text;
using MongoRepo.Testing;

namespace MongoRepo.IntegrationTests.Testing;

public sealed class TestDatabasesTests
{
    [Test]
    public async Task GetDatabaseName_ManyLongLogicalNames_AreDistinctAndFitAtlas()
    {
        await using var context = new MongoTestContext(TestServer.Instance);

        var names = Enumerable.Range(0, 1000)
            .Select(number => context.GetDatabaseName($"{new string('ø', 40)}{number}"))
            .Append(context.DatabaseName)
            .ToList();

        Assert.That(names, Is.Unique);
        Assert.That(names.Select(Encoding.UTF8.GetByteCount), Has.All.AtMost(38));
    }

    [Test]
    public async Task Dispose_UserMayNotDropADatabase_DropsItsCollectionsAndNoOthers()
    {
        await using var guarded = await ServerThatChecksRights();
        var uri = await AddUserWhoReadsAndWrites(guarded);
        using var witness = new MongoClient(uri);
        await using var server = await OwnServers.Start(new(), ("MONGOREPO_TEST_URI", uri));
        var (context, other) = (new MongoTestContext(server), new MongoTestContext(server));
        var (main, archive) = (context.DatabaseName, context.GetDatabaseName("archive"));
        await witness.GetDatabase(main).CreateCollectionAsync("plain");
        await witness.GetDatabase(main).RunCommandAsync<BsonDocument>("{ create: 'view', viewOn: 'plain' }");
        await witness.GetDatabase(archive).CreateCollectionAsync("series", new() { TimeSeriesOptions = new("at") });
        await witness.GetDatabase(other.DatabaseName).CreateCollectionAsync("kept");
        var refusal = await Assert.ThrowsAsync<MongoCommandException>(() => witness.DropDatabaseAsync(main));

        await context.DisposeAsync();

        Assert.That(refusal.CodeName, Is.EqualTo("Unauthorized"));
        Assert.That((await Collections(main)).Concat(await Collections(archive)), Has.All.EqualTo("system.views"));
        Assert.That(await Collections(other.DatabaseName), Is.EqualTo(["kept"]));

        async Task<List<string>> Collections(string database) =>
            await (await witness.GetDatabase(database).ListCollectionNamesAsync()).ToListAsync();
    }

    // A container always does. Disposing the shared server leaves it running.
    private static async Task<MongoTestServer> ServerThatChecksRights()
    {
        if (TestServer.Instance.Kind == MongoTestServerKind.Container)
        {
            return TestServer.Instance;
        }

        OwnServers.RequireKind(MongoTestServerKind.Process);
        var options = new MongoTestServerOptions { ReplicaSet = false, ExtraArguments = ["--auth"] };
        return await OwnServers.Start(options, ("MONGOREPO_TEST_SERVER", "process"));
    }

    private static async Task<string> AddUserWhoReadsAndWrites(MongoTestServer server)
    {
        using var client = new MongoClient(server.ConnectionString);
        await client.GetDatabase("admin").RunCommandAsync<BsonDocument>(
            "{ createUser: 'writer', pwd: 'writer', roles: ['readWriteAnyDatabase'] }");
        return new MongoUrlBuilder(server.ConnectionString) { Username = "writer", Password = "writer" }.ToString();
    }
}
