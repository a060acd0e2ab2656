using System.Collections.Concurrent;
using System.Security.Cryptography;
using MongoDB.Bson;
using MongoDB.Driver;

namespace MongoRepo.Testing;

/// <summary>Names the databases of tests on one server, and removes only those.</summary>
internal sealed class TestDatabases(string connectionString) : IDisposable
{
    private const int Unauthorized = 13;

    // Atlas's shared tiers give this code for what a user may not do.
    private const int AtlasError = 8000;

    private readonly Lazy<MongoClient> _client = new(() => new MongoClient(connectionString));
    private readonly ConcurrentDictionary<string, bool> _names = new();

    /// <summary>A name of 26 bytes. Atlas's shared tiers allow 38, which leaves room for a suffix.</summary>
    public string CreateName()
    {
        var name = $"mongorepo_{RandomNumberGenerator.GetHexString(16, lowercase: true)}";
        _names[name] = true;
        return name;
    }

    /// <summary>Drops a database that this has named, and those whose names start with its name.</summary>
    public async Task DropAsync(string name)
    {
        if (!_names.TryRemove(name, out _))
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
            try
            {
                await _client.Value.DropDatabaseAsync(database).ConfigureAwait(false);
            }
            catch (MongoCommandException error) when (error.Code is Unauthorized or AtlasError)
            {
                await DropCollections(_client.Value.GetDatabase(database)).ConfigureAwait(false);
            }
        }
    }

    public async Task DropAllAsync()
    {
        foreach (var name in _names.Keys)
        {
            await DropAsync(name).ConfigureAwait(false);
        }
    }

    public void Dispose()
    {
        if (_client.IsValueCreated)
        {
            _client.Value.Dispose();
        }
    }

    // The server's own collections are not a user's to drop. A time series takes its buckets with it.
    private static async Task DropCollections(IMongoDatabase database)
    {
        using var found = await database.ListCollectionNamesAsync().ConfigureAwait(false);
        var names = await found.ToListAsync().ConfigureAwait(false);
        foreach (var name in names.Where(name => !name.StartsWith("system.", StringComparison.Ordinal)))
        {
            await database.DropCollectionAsync(name).ConfigureAwait(false);
        }
    }
}
