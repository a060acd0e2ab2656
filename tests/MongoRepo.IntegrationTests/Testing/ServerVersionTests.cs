using MongoRepo.Testing;

namespace MongoRepo.IntegrationTests.Testing;

public sealed class ServerVersionTests
{
    private static readonly (string, string) ProcessesOnly = ("MONGOREPO_TEST_SERVER", "process");

    [SetUp]
    public void RequireMongod() => OwnServers.RequireKind(MongoTestServerKind.Process);

    [Test]
    public async Task Start_MongodHasTheChosenVersion_TakesIt()
    {
        var major = (await OwnServers.VersionOfTheRun()).Split('.')[0];

        await using var server = await OwnServers.Start(new() { Version = major, ReplicaSet = false }, ProcessesOnly);

        Assert.That(server.Description, Is.EqualTo(TestServer.Instance.Description));
    }

    [Test]
    public async Task Start_MongodHasAnotherVersion_PassesItOverAndSaysSo()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(
            () => OwnServers.Start(new() { ReplicaSet = false }, ProcessesOnly, ("MONGOREPO_TEST_VERSION", "4.4")));

        var actual = $"{TestServer.Instance.Description} has {await OwnServers.VersionOfTheRun()}";
        Assert.That(error.Message, Does.EndWith($"The version 4.4 is chosen, but {actual}."));
    }
}
