using System.Net;
using System.Net.Sockets;
using EphemeralMongo;

namespace MongoRepo.Testing;

/// <summary>MongoDB as a child process, on loopback.</summary>
internal static class ProcessServer
{
    private static readonly TimeSpan StartTimeout = TimeSpan.FromSeconds(90);

    /// <summary>Starts <paramref name="mongod"/>, or a download of the official binary where that is null.</summary>
    public static async Task<RunningServer> StartAsync(
        string? mongod,
        MongoTestServerOptions options,
        CancellationToken cancellationToken)
    {
        var port = FindFreePort();
        var folder = new ServerFolder(port);
        try
        {
            var settings = new MongoRunnerOptions
            {
                DataDirectory = folder.DataPath,
                MongoPort = port,
                UseSingleNodeReplicaSet = options.ReplicaSet,
                AdditionalArguments = options.ServerArguments,
                ConnectionTimeout = StartTimeout,
                ReplicaSetSetupTimeout = StartTimeout,
            };
            if (mongod is not null)
            {
                settings.BinaryDirectory = folder.PrepareToLaunch(mongod);
            }

            var runner = await MongoRunner.RunAsync(settings, cancellationToken).ConfigureAwait(false);
            return new RunningServer(
                MongoTestServerKind.Process,
                mongod is null ? "a process of the official binary" : $"a process of {mongod}",
                runner.ConnectionString,
                () => Stop(runner, folder));
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    // Ctrl-C reaches the server too. The runner would then try for ten seconds to ask it to stop.
    private static async ValueTask Stop(IMongoRunner runner, ServerFolder folder)
    {
        using (folder)
        {
            var stopping = Task.Run(runner.Dispose);
            while (await Task.WhenAny(stopping, Task.Delay(100)).ConfigureAwait(false) != stopping)
            {
                if (folder.ServerHasEnded())
                {
                    return;
                }
            }

            await stopping.ConfigureAwait(false);
        }
    }

    public static int FindFreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
