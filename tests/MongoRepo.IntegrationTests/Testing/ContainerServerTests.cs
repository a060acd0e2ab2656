using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using DotNet.Testcontainers.Containers;
using Microsoft.Extensions.Logging;
using MongoRepo.Testing;

namespace MongoRepo.IntegrationTests.Testing;

/// <summary>These run where the suite's own server is a container, with the <c>docker</c> command as witness.</summary>
[NonParallelizable]
public sealed class ContainerServerTests
{
    private static readonly (string, string) ContainersOnly = ("MONGOREPO_TEST_SERVER", "container");
    private static readonly (string, string) NoReaper = ("TESTCONTAINERS_RYUK_DISABLED", "true");

    private static string ImageOfTheRun => TestServer.Instance.Description["a container of ".Length..];

    [SetUp]
    public void RequireEngine() => OwnServers.RequireKind(MongoTestServerKind.Container);

    [Test]
    public async Task GetShared_ProcessEndsWithNoReaperAndNoDockerCommand_PrintsNothingAndLeavesNoContainer()
    {
        using var owner = ChildProcess.Scenario("container-ends", "", ContainersOnly, NoReaper, ("PATH", "nowhere"));

        var output = await owner.Finish();

        Assert.That(output.Skip(1), Is.EqualTo(["Container of the replica set none"]));
        Assert.That(await ContainersOf(Guid.Parse(output[0])), Is.Empty);
    }

    [Test]
    [Platform("Linux", Reason = "It sends a signal.")]
    public async Task GetShared_ProcessIsKilledWithNoReaper_LeavesNoContainer()
    {
        using var owner = ChildProcess.Scenario("container-waits", "", ContainersOnly, NoReaper);
        var session = Guid.Parse(await owner.ReadLine());
        Assert.That(await ContainersOf(session), Has.Length.EqualTo(1));

        await owner.Signal("KILL");

        await Eventually.Holds(async () => await ContainersOf(session) is [], "the container is gone");
    }

    [Test]
    public async Task Start_WithAnImageAndALogger_RunsThatImageLogsAndIsRemovedByDispose()
    {
        using var log = new LogRecorder();
        var before = await ContainersOf(ResourceReaper.DefaultSessionId);
        var options = new MongoTestServerOptions { Image = ImageOfTheRun, Logger = log, ReplicaSet = false };

        await using (var server = await OwnServers.Start(options))
        {
            var added = (await ContainersOf(ResourceReaper.DefaultSessionId)).Except(before).Single();
            Assert.That(server.Kind, Is.EqualTo(MongoTestServerKind.Container));
            Assert.That(await Docker("inspect", "--format", "{{.Config.Image}}", added), Is.EqualTo([ImageOfTheRun]));
            Assert.That(log.At(LogLevel.Information), Has.Some.Contains(added));
        }

        Assert.That(await ContainersOf(ResourceReaper.DefaultSessionId), Is.EquivalentTo(before));
    }

    [Test]
    public async Task Start_PullFailsAndNothingElseIsAllowed_NamesTheImageAndTheOptions()
    {
        using var registry = ClosedPort();
        var image = $"{registry.LocalEndPoint}/mongo:latest";

        var error = await Assert.ThrowsAsync<InvalidOperationException>(
            () => OwnServers.Start(new(), ContainersOnly, ("MONGOREPO_TEST_IMAGE", image)));

        Assert.That(error.Message, Does.Contain("Set MONGOREPO_TEST_URI").And.Contain($"a container of {image}"));
    }

    [Test]
    public async Task Start_PullFails_TakesTheNextSourceAndLogsWhy()
    {
        if (OwnServers.Sources().FindMongod() is null)
        {
            Assert.Ignore("This machine has no mongod to take instead.");
        }

        using var registry = ClosedPort();
        using var log = new LogRecorder();
        var image = $"{registry.LocalEndPoint}/mongo:latest";

        await using var server = await OwnServers.Start(new() { Image = image, Logger = log, ReplicaSet = false });

        Assert.That(server.Kind, Is.EqualTo(MongoTestServerKind.Process));
        Assert.That(log.At(LogLevel.Warning), Has.Some.Contains($"could not make a container of {image}"));
    }

    [Test]
    public async Task Start_ServerInTheContainerEnds_FailsWithItsLogAndLeavesNoContainer()
    {
        var before = await ContainersOf(ResourceReaper.DefaultSessionId);
        var options = new MongoTestServerOptions { Image = ImageOfTheRun, ExtraArguments = ["--misspelt"] };

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => OwnServers.Start(options));

        Assert.That(error.Message, Does.Contain("ended before its server was ready").And.Contain("--misspelt"));
        Assert.That(await ContainersOf(ResourceReaper.DefaultSessionId), Is.EquivalentTo(before));
    }

    /// <summary>A port of loopback that is this test's, and refuses every connection.</summary>
    private static Socket ClosedPort()
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return socket;
    }

    private static Task<string[]> ContainersOf(Guid session) =>
        Docker("ps", "--all", "--quiet", "--filter", $"label=org.testcontainers.session-id={session}");

    private static async Task<string[]> Docker(params string[] arguments)
    {
        using var docker = Process.Start(new ProcessStartInfo("docker", arguments) { RedirectStandardOutput = true })!;
        var output = await docker.StandardOutput.ReadToEndAsync();
        await docker.WaitForExitAsync();
        Assert.That(docker.ExitCode, Is.Zero);
        return output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
    }
}
