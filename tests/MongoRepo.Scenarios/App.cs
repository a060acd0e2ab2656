namespace MongoRepo.Scenarios;

internal sealed class App(string database)
{
    public ServiceProvider Start(Action<MongoRepoOptions>? configure = null, Action<MongoRepoBuilder>? add = null)
    {
        var services = new ServiceCollection();
        var uri = Environment.GetEnvironmentVariable("MONGOREPO_TEST_URI")!;
        var builder = services.AddMongoRepositories(uri, options =>
        {
            options.Database = database;
            configure?.Invoke(options);
        });
        add?.Invoke(builder);
        return services.BuildServiceProvider();
    }
}
