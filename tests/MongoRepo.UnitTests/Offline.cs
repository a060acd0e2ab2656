namespace MongoRepo.UnitTests;

/// <summary>Containers whose server does not exist: whatever they do, they do without one.</summary>
internal static class Offline
{
    public const string ConnectionString = "mongodb://127.0.0.1:1/shop";

    public static ServiceProvider Container(
        Action<MongoRepoBuilder>? add = null,
        Action<MongoRepoOptions>? configure = null)
    {
        var services = new ServiceCollection();
        var builder = services.AddMongoRepositories(ConnectionString, configure);
        add?.Invoke(builder);
        return services.BuildServiceProvider(
            new ServiceProviderOptions { ValidateScopes = true, ValidateOnBuild = true });
    }
}
