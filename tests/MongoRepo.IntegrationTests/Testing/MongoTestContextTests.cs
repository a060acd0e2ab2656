using MongoRepo.Testing;

namespace MongoRepo.IntegrationTests.Testing;

public sealed class MongoTestContextTests : DatabaseTest
{
    public sealed record Note(int Id);

    [Document(Database = "archive")]
    public sealed record OldNote(int Id);

    [Test]
    public async Task Start_GivesSeededDatabasesOfItsOwn_AndDisposeDropsThem()
    {
        var path = FileOf("""{ "id": 1 }""");
        var seeded = await MongoTestContext.StartAsync(builder => builder.AddSeed<Note>(path).AddSeed<OldNote>(path));
        await using var empty = await MongoTestContext.StartAsync();
        string[] names = [seeded.DatabaseName, seeded.GetDatabaseName("archive")];

        Assert.That(await seeded.Get<IRepository<OldNote>>().CountAsync(), Is.EqualTo(1));
        Assert.That(await empty.Get<IRepository<OldNote>>().CountAsync(), Is.Zero);
        Assert.That(seeded.Commands.All.Select(it => (it.Name, it.Database)), Is.EqualTo([("aggregate", names[1])]));
        Assert.That(await Existing(), Is.SupersetOf(names));

        await seeded.DisposeAsync();

        Assert.That((await Existing()).Intersect(names), Is.Empty);
    }

    [Test]
    public async Task Redirect_ApplicationWithItsOwnClient_NeverReachesThatServer()
    {
        var services = new ServiceCollection();
        services.AddSingleton<IMongoClient>(_ => throw new InvalidOperationException("The real server."));
        services.AddMongoRepositories(options => options.Database = "production");

        Context.Redirect(services);

        await using var provider = services.BuildServiceProvider();
        await provider.GetRequiredService<IRepository<Note>>().SaveAsync(new Note(1));
        Assert.That(await Stored("note"), Bson.Is("{ _id: 1 }"));
        Assert.That(Commands.Names, Is.EqualTo(["update"]));
    }

    private static async Task<List<string>> Existing() =>
        await (await TestServer.Client.ListDatabaseNamesAsync()).ToListAsync();
}
