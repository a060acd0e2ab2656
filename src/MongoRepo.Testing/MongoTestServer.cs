using System.Collections.Concurrent;
using MongoDB.Bson;
using MongoDB.Driver;

namespace MongoRepo.Testing;

/// <summary>A real MongoDB for tests and samples. Share one in a run, and give each test its own databases.</summary>
public sealed class MongoTestServer : IAsyncDisposable
{
    private static readonly Lazy<Task<MongoTestServer>> Shared = new(StartSharedAsync);

    private readonly RunningServer _server;
    private readonly Lazy<MongoClient> _client;
    private readonly ConcurrentDictionary<string, bool> _databases = new();
    private bool _isShared;
    private int _stopped;

    private MongoTestServer(RunningServer server)
    {
        _server = server;
        _client = new(() => new MongoClient(server.ConnectionString));
    }

    /// <summary>The server's connection string.</summary>
    public string ConnectionString => _server.ConnectionString;

    /// <summary>Which kind of server was taken.</summary>
    public MongoTestServerKind Kind => _server.Kind;

    /// <summary>Which server was taken, in words for a log. It holds no credentials.</summary>
    public string Description => _server.Description;

    /// <summary>
    /// Takes the first of: the server in <c>MONGOREPO_TEST_URI</c>; a <c>mongod</c> on this machine; a Docker
    /// container; a download of the official binary, unless <c>MONGOREPO_NO_DOWNLOAD=1</c>.
    /// </summary>
    /// <exception cref="InvalidOperationException">None of them is to be had.</exception>
    public static async Task<MongoTestServer> StartAsync(
        MongoTestServerOptions? options = null, CancellationToken cancellationToken = default)
    {
        var sources = new ServerSources(Environment.GetEnvironmentVariable);
        var server = await sources.StartAsync(options ?? new(), cancellationToken).ConfigureAwait(false);
        return new MongoTestServer(server);
    }

    /// <summary>
    /// Gives the one server of this process: a replica set that accepts fail points. The first call starts it, and it
    /// stops with the process, whoever disposes it.
    /// </summary>
    public static Task<MongoTestServer> GetSharedAsync(CancellationToken cancellationToken = default) =>
        Shared.Value.WaitAsync(cancellationToken);

    /// <summary>Gives the name of a database that nobody else uses. Its data goes when the server stops.</summary>
    public string CreateDatabaseName()
    {
        ObjectDisposedException.ThrowIf(_stopped != 0, this);
        var name = $"mongorepo_{Guid.NewGuid():N}";
        _databases[name] = true;
        return name;
    }

    /// <summary>
    /// Stops the server and removes its data. A supplied server keeps running, and loses only the databases
    /// that <see cref="CreateDatabaseName"/> named.
    /// </summary>
    public ValueTask DisposeAsync() => _isShared ? default : new ValueTask(StopAsync());

    /// <summary>Drops a database that this has named, and those whose names start with its name.</summary>
    internal async Task DropDatabasesAsync(string name)
    {
        if (!_databases.TryRemove(name, out _))
        {
            return;
        }

        var startingWithIt = new ListDatabaseNamesOptions
        {
            AuthorizedDatabases = true,
            Filter = new BsonDocument("name", new BsonRegularExpression($"^{name}")),
        };
        using var found = await _client.Value.ListDatabaseNamesAsync(startingWithIt).ConfigureAwait(false);
        foreach (var database in await found.ToListAsync().ConfigureAwait(false))
        {
            await _client.Value.DropDatabaseAsync(database).ConfigureAwait(false);
        }
    }

    private static async Task<MongoTestServer> StartSharedAsync()
    {
        var server = await StartAsync(new MongoTestServerOptions { EnableTestCommands = true }).ConfigureAwait(false);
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
    }

    private async Task StopAsync()
    {
        if (Interlocked.Exchange(ref _stopped, 1) != 0)
        {
            return;
        }

        foreach (var name in Kind == MongoTestServerKind.Supplied ? _databases.Keys : [])
        {
            await DropDatabasesAsync(name).ConfigureAwait(false);
        }

        if (_client.IsValueCreated)
        {
            _client.Value.Dispose();
        }

        await _server.StopAsync().ConfigureAwait(false);
    }
}
