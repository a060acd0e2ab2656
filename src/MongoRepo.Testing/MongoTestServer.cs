namespace MongoRepo.Testing;

/// <summary>A real MongoDB for tests and samples. Share one in a run, and give each test its own databases.</summary>
public sealed class MongoTestServer : IAsyncDisposable
{
    private static readonly TimeSpan PatienceAtExit = TimeSpan.FromSeconds(30);
    private static readonly MongoTestServerOptions SharedOptions = new() { EnableTestCommands = true };
    private static readonly Lazy<Task<MongoTestServer>> Shared = new(StartSharedAsync);

    private readonly RunningServer _server;
    private bool _isShared;
    private int _stopped;

    private MongoTestServer(RunningServer server)
    {
        _server = server;
        Databases = new TestDatabases(server.ConnectionString);
    }

    /// <summary>The server's connection string.</summary>
    public string ConnectionString => _server.ConnectionString;

    /// <summary>Which kind of server was taken.</summary>
    public MongoTestServerKind Kind => _server.Kind;

    /// <summary>Which server was taken, in words for a log. It holds no credentials.</summary>
    public string Description => _server.Description;

    internal TestDatabases Databases { get; }

    /// <summary>
    /// Takes the first of: the server in <c>MONGOREPO_TEST_URI</c>; a <c>mongod</c> on this machine; a Docker
    /// container; a download of the official binary, unless <c>MONGOREPO_NO_DOWNLOAD=1</c>. The options can ask for a
    /// version or an image.
    /// </summary>
    /// <exception cref="InvalidOperationException">None of them is to be had.</exception>
    public static Task<MongoTestServer> StartAsync(
        MongoTestServerOptions? options = null, CancellationToken cancellationToken = default) =>
        StartFromAsync(new ServerSources(Environment.GetEnvironmentVariable), options ?? new(), cancellationToken);

    /// <summary>
    /// Gives the one server of this process: a replica set that accepts fail points. The first call starts it, and it
    /// stops with the process, whoever disposes it.
    /// </summary>
    public static Task<MongoTestServer> GetSharedAsync(CancellationToken cancellationToken = default) =>
        Shared.Value.WaitAsync(cancellationToken);

    /// <summary>Changes the options of the server that <see cref="GetSharedAsync"/> will start.</summary>
    /// <exception cref="InvalidOperationException">That server has been asked for already.</exception>
    public static void ConfigureShared(Action<MongoTestServerOptions> configure)
    {
        ArgumentNullException.ThrowIfNull(configure);
        if (Shared.IsValueCreated)
        {
            throw new InvalidOperationException(
                "The shared server has been started already. Call ConfigureShared before the first test, as in a " +
                "module initializer.");
        }

        configure(SharedOptions);
    }

    /// <summary>Gives the name of a database that nobody else uses. Its data goes when the server stops.</summary>
    public string CreateDatabaseName()
    {
        ObjectDisposedException.ThrowIf(_stopped != 0, this);
        return Databases.CreateName();
    }

    /// <summary>
    /// Stops the server and removes its data. A supplied server keeps running, and loses only the databases
    /// that <see cref="CreateDatabaseName"/> named, or their collections where its user may not drop a database.
    /// </summary>
    public ValueTask DisposeAsync() => _isShared ? default : new ValueTask(StopAsync());

    internal static async Task<MongoTestServer> StartFromAsync(
        ServerSources sources, MongoTestServerOptions options, CancellationToken cancellationToken) =>
        new(await sources.StartAsync(options, cancellationToken).ConfigureAwait(false));

    private static async Task<MongoTestServer> StartSharedAsync()
    {
        var server = await StartAsync(SharedOptions).ConfigureAwait(false);
        server._isShared = true;
        AppDomain.CurrentDomain.ProcessExit += (_, _) => server.StopAtExit();
        return server;
    }

    // A test host is killed soon after it is asked to end. The watchdog and Testcontainers' reaper outlive it.
    private void StopAtExit()
    {
        if (Kind == MongoTestServerKind.Supplied)
        {
            StopAsync().GetAwaiter().GetResult();
        }
        else if (Kind == MongoTestServerKind.Container)
        {
            // This does not throw: an engine that has gone must not fail a run that has passed.
            Task.WaitAny([StopAsync()], PatienceAtExit);
        }
    }

    private async Task StopAsync()
    {
        if (Interlocked.Exchange(ref _stopped, 1) != 0)
        {
            return;
        }

        if (Kind == MongoTestServerKind.Supplied)
        {
            await Databases.DropAllAsync().ConfigureAwait(false);
        }

        Databases.Dispose();
        await _server.StopAsync().ConfigureAwait(false);
    }
}
