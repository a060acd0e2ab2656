namespace MongoRepo.FaultTests;

/// <summary>Gives each test a whole replica set, two databases and a container, with and without tracking.</summary>
[TestFixture(false)]
[TestFixture(true)]
public abstract class FaultTest(bool tracksChanges)
{
    private ServiceProvider _services = null!;

    protected string DatabaseName { get; } = $"faults_{Guid.NewGuid():N}";

    /// <summary>The primary at the start of the test.</summary>
    protected Member Primary { get; private set; } = null!;

    protected IMongoTemplate Template => Get<IMongoTemplate>();

    protected ITransactionTemplate Transactions => Get<ITransactionTemplate>();

    [SetUp]
    public async Task Connect()
    {
        Primary = await ReplicaSet.Primary();
        var services = new ServiceCollection();
        services.AddMongoRepositories(ReplicaSet.ConnectionString, options =>
        {
            options.Database = DatabaseName;
            options.TrackChanges = tracksChanges;
            options.Databases["other"] = $"{DatabaseName}_other";
            options.ConfigureClient = settings =>
            {
                settings.ApplicationName = DatabaseName;
                Configure(settings);
            };
        });
        _services = services.BuildServiceProvider();
    }

    [TearDown]
    public async Task Disconnect()
    {
        await DisposeContainer();
        if (await Primary.Hello() is not null)
        {
            await Fail("'off'", "{}");
        }
    }

    protected virtual void Configure(MongoClientSettings settings)
    {
    }

    /// <summary>The instance to edit: the loaded one where that is tracked, and else a copy of the record.</summary>
    protected T Editable<T>(T loaded, T copy) => tracksChanges ? loaded : copy;

    protected ValueTask DisposeContainer() => _services.DisposeAsync();

    protected T Get<T>()
        where T : class => _services.GetRequiredService<T>();

    /// <summary>
    /// Has the primary fail this test's commands, and gives how often the fail point has struck so far.
    /// </summary>
    protected async Task<long> Fail(string mode, string data)
    {
        var command = BsonDocument.Parse($"{{ configureFailPoint: 'failCommand', mode: {mode}, data: {data} }}");
        command["data"]["appName"] = DatabaseName;
        return (await Primary.Admin.RunCommandAsync<BsonDocument>(command))["count"].ToInt64();
    }

    /// <summary>Has the primary hold up the next command of a kind, and then run it.</summary>
    protected Task<long> HoldUp(string command, int milliseconds) =>
        Fail("{ times: 1 }", $"{{ failCommands: ['{command}'], blockConnection: true, blockTimeMS: {milliseconds} }}");
}
