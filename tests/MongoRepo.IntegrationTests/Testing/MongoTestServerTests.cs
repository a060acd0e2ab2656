using System.Net.Sockets;
using MongoRepo.Testing;

namespace MongoRepo.IntegrationTests.Testing;

public sealed class MongoTestServerTests : DatabaseTest
{
    [TestCase("server-ends", null)]
    [TestCase("server-crashes", null)]
    [TestCase("server-waits", "Ctrl-C")]
    [TestCase("server-waits", "TERM")]
    [TestCase("server-waits", "KILL")]
    [Platform("Linux", Reason = "It sends signals, and makes a process group.")]
    public async Task ProcessServer_HoweverItsOwnerEnds_LeavesNoProcessOrFolder(string scenario, string? signal)
    {
        if (TestServer.Instance.Kind != MongoTestServerKind.Process)
        {
            Assert.Ignore("This machine does not run mongod as a process.");
        }

        var temporary = Directory.CreateTempSubdirectory("owner-");
        using var owner =
            ChildProcess.ScenarioAsAJob(scenario, ("MONGOREPO_TEST_URI", ""), ("TMPDIR", temporary.FullName));
        var port = new MongoUrl(await owner.ReadLine()).Server.Port;
        if (signal is not null)
        {
            Assert.That((await Listens(port), temporary.GetDirectories("mongorepo-*").Length), Is.EqualTo((true, 1)));
        }

        await (signal switch
        {
            null => owner.Ended(),
            "Ctrl-C" => owner.PressControlC(),
            _ => owner.Signal(signal),
        });

        await Eventually.Holds(
            async () => temporary.GetDirectories("mongorepo-*").Length == 0 && !await Listens(port),
            "the server and its folder are gone");
        temporary.Delete(recursive: true);
    }

    [Test]
    public async Task Quickstart_OnASuppliedServer_RunsAndDropsOnlyItsOwnDatabase()
    {
        await Store("mine", "{ _id: 1 }");
        using var sample = new ChildProcess("Quickstart", []);

        var output = await sample.Finish();

        Assert.That(output, Has.Some.EqualTo("2 adults: first@example.com, third@example.com"));
        Assert.That(output, Has.Some.StartsWith("A stale save is refused"));
        Assert.That(output, Has.Some.EqualTo("first@example.com works for Example Ltd, which the cascade saved."));
        Assert.That(await AllStored("mine"), Has.Count.EqualTo(1));
        foreach (var name in await TestServer.Client.ListDatabaseNames().ToListAsync())
        {
            var people = TestServer.Client.GetDatabase(name).GetCollection<BsonDocument>("people");
            Assert.That(await people.CountDocumentsAsync("{ Email: 'first@example.com' }"), Is.Zero);
        }
    }

    [Test]
    public void ConfigureShared_AfterTheServerHasStarted_IsRefused()
    {
        var error = Assert.Throws<InvalidOperationException>(
            () => MongoTestServer.ConfigureShared(options => options.Version = "4.4"));

        Assert.That(error.Message, Does.Contain("Call ConfigureShared before the first test"));
    }

    private static async Task<bool> Listens(int port)
    {
        using var probe = new TcpClient();
        try
        {
            await probe.ConnectAsync("127.0.0.1", port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
