using System.Collections.Concurrent;
using MongoDB.Driver;

namespace MongoRepo.Testing;

/// <summary>A real MongoDB for tests and samples. Start one per run, and give each fixture a database.</summary>
public sealed class MongoTestServer : IAsyncDisposable
{
    private readonly RunningServer _server;
    private readonly ConcurrentQueue<string> _databases = new();
    private int _disposed;

    private MongoTestServer(RunningServer server) => _server = server;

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
        MongoTestServerOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        var sources = new ServerSources(Environment.GetEnvironmentVariable);
        var server = await sources.StartAsync(options ?? new(), cancellationToken).ConfigureAwait(false);
        return new MongoTestServer(server);
    }

    /// <summary>Gives the name of a database that nobody else uses. Its data goes when this is disposed.</summary>
    public string CreateDatabaseName()
    {
        ObjectDisposedException.ThrowIf(_disposed != 0, this);
        var name = $"mongorepo_{Guid.NewGuid():N}";
        _databases.Enqueue(name);
        return name;
    }

    /// <summary>
    /// Stops the server and removes its data. A supplied server keeps running, and loses only the databases
    /// that <see cref="CreateDatabaseName"/> named.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _disposed, 1) != 0)
        {
            return;
        }

        if (Kind == MongoTestServerKind.Supplied)
        {
            await DropDatabasesAsync().ConfigureAwait(false);
        }

        await _server.StopAsync().ConfigureAwait(false);
    }

    private async Task DropDatabasesAsync()
    {
        using var client = new MongoClient(ConnectionString);
        foreach (var name in _databases)
        {
            await client.DropDatabaseAsync(name).ConfigureAwait(false);
        }
    }
}
