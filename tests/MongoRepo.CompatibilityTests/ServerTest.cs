[assembly: FixtureLifeCycle(LifeCycle.InstancePerTestCase)]

namespace ReleasedUser;

/// <summary>Gives each test fresh databases, and the bare driver as the witness of what is stored.</summary>
public abstract class ServerTest
{
    protected MongoTestContext Context { get; private set; } = null!;

    protected IMongoClient Driver { get; private set; } = null!;

    protected IMongoDatabase Database => Driver.GetDatabase(Context.DatabaseName);

    [SetUp]
    public async Task Connect()
    {
        var server = await MongoTestServer.GetSharedAsync();
        Context = new MongoTestContext(server);
        Driver = new MongoClient(server.ConnectionString);
    }

    [TearDown]
    public async Task Disconnect()
    {
        await Context.DisposeAsync();
        Driver.Dispose();
    }

    protected async Task<ServiceProvider> Start(
        Action<MongoRepoBuilder>? register = null, Action<MongoRepoOptions>? configure = null)
    {
        var services = Context.CreateContainer(register, configure);
        await services.InitializeMongoRepositoriesAsync();
        return services;
    }

    protected async Task<T> Resolve<T>(Action<MongoRepoBuilder>? register = null)
        where T : notnull => (await Start(register)).GetRequiredService<T>();

    protected IMongoCollection<BsonDocument> Collection(string name) => Database.GetCollection<BsonDocument>(name);

    protected Task Store(string collection, params string[] documents) =>
        Collection(collection).InsertManyAsync(documents.Select(BsonDocument.Parse));

    /// <summary>The stored accounts in the order of their ids, each as its id, owner and balance.</summary>
    protected async Task<List<string>> StoredAccounts()
    {
        var stored = await Collection("accounts").Find("{}").Sort("{ _id: 1 }").ToListAsync();
        return stored.ConvertAll(account => $"{account["_id"]} {account["Owner"]} {account["Balance"]}");
    }
}
