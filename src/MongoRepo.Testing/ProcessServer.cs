using System.Net;
using System.Net.Sockets;
using EphemeralMongo;

namespace MongoRepo.Testing;

/// <summary>MongoDB as a child process, on loopback.</summary>
internal static class ProcessServer
{
    private static readonly TimeSpan StartTimeout = TimeSpan.FromSeconds(90);

    public static Task<RunningServer> StartAsync(
        string mongod,
        MongoTestServerOptions options,
        CancellationToken cancellationToken) => Run(
            $"a process of {mongod}",
            (settings, folder) => settings.BinaryDirectory = folder.PrepareToLaunch(mongod),
            options,
            cancellationToken);

    /// <summary>Starts the newest official binary of a major version: EphemeralMongo offers no other.</summary>
    /// <exception cref="ServerUnavailableException">It cannot be downloaded or started.</exception>
    public static async Task<RunningServer> DownloadAndStartAsync(
        ServerVersion version,
        MongoTestServerOptions options,
        CancellationToken cancellationToken)
    {
        var download = DownloadOf(version);
        var description = $"a process of the newest official binary of version {version.Major}";
        try
        {
            return await Run(description, (settings, _) => settings.Version = download, options, cancellationToken)
                .ConfigureAwait(false);
        }
        catch (Exception error) when (!cancellationToken.IsCancellationRequested)
        {
            throw new ServerUnavailableException($"The download of the official binary failed: {error.Message}", error);
        }
    }

    public static MongoVersion DownloadOf(ServerVersion version) => Enum.IsDefined((MongoVersion)version.Major)
        ? (MongoVersion)version.Major
        : throw new ServerUnavailableException(
            $"MongoDB {version} cannot be downloaded, only the newest of " +
            $"{string.Join(", ", Enum.GetValues<MongoVersion>().Select(major => (int)major))}.");

    private static async Task<RunningServer> Run(
        string description,
        Action<MongoRunnerOptions, ServerFolder> chooseBinary,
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
            chooseBinary(settings, folder);

            var runner = await MongoRunner.RunAsync(settings, cancellationToken).ConfigureAwait(false);
            return new RunningServer(
                MongoTestServerKind.Process,
                description,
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
