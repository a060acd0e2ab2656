using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;

namespace MongoRepo.IntegrationTests.DependencyInjection;

public sealed class ClientTests : DatabaseTest
{
    [Document(Database = "archive")]
    public sealed record Letter(int Id, string FirstLine);

    public sealed record Memo(int Id);

    [Test]
    public async Task RegisteredClient_IsUsedAndNotDisposed()
    {
        var settings = MongoClientSettings.FromConnectionString(TestServer.Instance.ConnectionString);
        Commands.Attach(settings);
        using var client = new MongoClient(settings);
        var services = new ServiceCollection();
        services.AddMongoRepositories(options => options.Database = DatabaseName);
        services.AddSingleton<IMongoClient>(client);

        await using (var provider = services.BuildServiceProvider())
        {
            await provider.GetRequiredService<IRepository<Memo>>().InsertAsync(new Memo(1));
        }

        Assert.That(Commands.Names, Is.EqualTo(["insert"]));
        Assert.That(await client.GetDatabase(DatabaseName).ListCollectionNames().ToListAsync(), Is.EqualTo(["memo"]));
    }

    [Test]
    public async Task OwnClient_EndsWithItsContainer_AndLeavesAnEqualOneWorking()
    {
        var first = Plain();
        await using var second = Plain();
        var ended = first.GetRequiredService<IRepository<Memo>>();
        var working = second.GetRequiredService<IRepository<Memo>>();
        await ended.SaveAsync(new Memo(1));

        await first.DisposeAsync();

        await Assert.ThrowsAsync<ObjectDisposedException>(() => ended.CountAsync());
        Assert.That(await working.CountAsync(), Is.EqualTo(1));

        ServiceProvider Plain() => new ServiceCollection()
            .AddMongoRepositories(TestServer.Instance.ConnectionString, options => options.Database = DatabaseName)
            .Services.BuildServiceProvider();
    }

    [Test]
    public async Task Host_OptionsFromConfiguration_AreApplied()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Configuration.AddInMemoryCollection(new Dictionary<string, string?>
        {
            ["Mongo:ConnectionString"] = TestServer.Instance.ConnectionString,
            ["Mongo:Database"] = "unused",
            ["Mongo:Databases:archive"] = DatabaseName,
            ["Mongo:Mapping:FieldNaming"] = "CamelCase",
        });
        builder.Services.AddMongoRepositories(builder.Configuration.GetSection("Mongo"));
        using var host = builder.Build();

        await host.StartAsync();
        await host.Services.GetRequiredService<IRepository<Letter>>().SaveAsync(new Letter(1, "Dear"));
        await host.StopAsync();

        Assert.That(await Stored("letter"), Bson.Is("{ _id: 1, firstLine: 'Dear' }"));
    }
}
