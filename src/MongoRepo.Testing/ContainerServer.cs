using DotNet.Testcontainers.Builders;
using DotNet.Testcontainers.Configurations;
using DotNet.Testcontainers.Containers;
using DotNet.Testcontainers.Images;
using Microsoft.Extensions.Logging.Abstractions;
using Testcontainers.MongoDb;

namespace MongoRepo.Testing;

/// <summary>
/// MongoDB in Docker. If this process dies first, Testcontainers' reaper removes the container; where that is turned
/// off, a watchdog does, with the <c>docker</c> command.
/// </summary>
internal static class ContainerServer
{
    private const int LinesOfLog = 10;
    private const string UnixRemoval = """[ "$word" = stopped ] || docker rm --force --volumes "$CONTAINER" """;
    private const string WindowsRemoval = "if ($word -ne 'stopped') { docker rm --force --volumes $env:CONTAINER }";

    /// <exception cref="ServerUnavailableException">There is no engine, or it cannot get the image.</exception>
    public static async Task<RunningServer> StartAsync(
        IImage image,
        MongoTestServerOptions options,
        CancellationToken cancellationToken)
    {
        var name = $"mongorepo-{Guid.NewGuid():N}";
        var container = Build(image, name, options);
        var watchdog = TestcontainersSettings.ResourceReaperEnabled
            ? null
            : new Watchdog(UnixRemoval, WindowsRemoval, ("CONTAINER", name));
        try
        {
            await StartOrReportExit(container, cancellationToken).ConfigureAwait(false);
            return new RunningServer(
                MongoTestServerKind.Container,
                $"a container of {image.FullName}",
                container.GetConnectionString(),
                Remove);
        }
        catch (Exception error)
        {
            // A refused pull has no exception of its own, and may be the reaper's. Either way nothing was created.
            var wasCreated = container.State != TestcontainersStates.Undefined;
            await Remove().ConfigureAwait(false);
            if (wasCreated || cancellationToken.IsCancellationRequested)
            {
                throw;
            }

            throw new ServerUnavailableException(
                $"Docker could not make a container of {image.FullName}: {error.Message.Trim()}", error);
        }

        async ValueTask Remove()
        {
            await container.DisposeAsync().ConfigureAwait(false);
            watchdog?.Dispose();
        }
    }

    private static MongoDbContainer Build(IImage image, string name, MongoTestServerOptions options)
    {
        try
        {
            // With the reaper off, Testcontainers leaves out this label, and then only stops a disposed container.
            var builder = new MongoDbBuilder(image)
                .WithName(name)
                .WithLabel(ResourceReaper.ResourceReaperSessionLabel, $"{ResourceReaper.DefaultSessionId:D}")
                .WithLogger(options.Logger ?? NullLogger.Instance)
                .WithCommand(options.ServerArguments);
            return (options.ReplicaSet ? builder.WithReplicaSet() : builder).Build();
        }
        catch (DockerUnavailableException error)
        {
            throw new ServerUnavailableException("No Docker engine answers.", error);
        }
    }

    // Testcontainers would wait an hour for the log of a replica set whose container has ended.
    private static async Task StartOrReportExit(MongoDbContainer container, CancellationToken cancellationToken)
    {
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        var exit = Task.CompletedTask;
        var hasExited = false;
        container.Starting += (_, _) => exit = WatchForExit();
        try
        {
            await container.StartAsync(waiting.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (hasExited)
        {
            var (output, errors) = await container.GetLogsAsync(timestampsEnabled: false, ct: cancellationToken)
                .ConfigureAwait(false);
            var lines = $"{output}\n{errors}".Split('\n', StringSplitOptions.RemoveEmptyEntries).TakeLast(LinesOfLog);
            throw new InvalidOperationException(
                $"The container of {container.Image.FullName} ended before its server was ready. Choose an image " +
                $"that starts as the official one does. Its log ends:\n{string.Join('\n', lines)}",
                error);
        }
        finally
        {
            await waiting.CancelAsync().ConfigureAwait(false);
            await exit.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        async Task WatchForExit()
        {
            await container.GetExitCodeAsync(waiting.Token).ConfigureAwait(false);
            hasExited = true;
            await waiting.CancelAsync().ConfigureAwait(false);
        }
    }
}
