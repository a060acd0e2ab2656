using Testcontainers.MongoDb;

namespace MongoRepo.Testing;

/// <summary>MongoDB in Docker. Testcontainers' reaper removes the container if this process dies first.</summary>
internal static class ContainerServer
{
    private const string Image = "mongo:7.0.15";

    public static async Task<RunningServer> StartAsync(
        MongoTestServerOptions options,
        CancellationToken cancellationToken)
    {
        var builder = new MongoDbBuilder(Image).WithCommand(options.ServerArguments);
        var container = (options.ReplicaSet ? builder.WithReplicaSet() : builder).Build();
        try
        {
            await container.StartAsync(cancellationToken).ConfigureAwait(false);
            return new RunningServer(
                MongoTestServerKind.Container,
                $"a container of {Image}",
                container.GetConnectionString(),
                container.DisposeAsync);
        }
        catch
        {
            await container.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }
}
