using MongoRepo.Testing;

[assembly: FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
[assembly: Parallelizable(ParallelScope.Fixtures)]
[assembly: LevelOfParallelism(2)]

namespace MongoRepo.IntegrationTests;

/// <summary>The one server of the test run.</summary>
[SetUpFixture]
public sealed class TestServer
{
    public static MongoTestServer Instance { get; private set; } = null!;

    /// <summary>A plain client, to see and to prepare what is stored without MongoRepo.</summary>
    public static IMongoClient Client { get; private set; } = null!;

    [OneTimeSetUp]
    public static async Task Start()
    {
        Instance = await MongoTestServer.GetSharedAsync();
        Client = new MongoClient(Instance.ConnectionString);
        await TestContext.Progress.WriteLineAsync($"MongoDB is {Instance.Description}.");
    }

    [OneTimeTearDown]
    public static void Stop() => Client?.Dispose();
}
