using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using MongoDB.Driver;
using MongoRepo.UnitTests.Querying;

namespace MongoRepo.UnitTests.DependencyInjection;

public sealed class StartupTests
{
    public interface IGood : IRepository<Person>
    {
        Task<Person?> FindByLastNameAsync(string name);
    }

    public interface IBad : IRepository<Person, int>
    {
        string Name { get; }

        Task<Person?> FindByLastNmeAsync(string name);
    }

    internal interface IHidden : IRepository<Person>;

    [TestCase("", "ConnectionString is missing or malformed")]
    [TestCase("http://user:hunter2@localhost", "ConnectionString is missing or malformed")]
    [TestCase("mongodb://user:hunter2@127.0.0.1:1/shop?maxPoolSize=many", "ConnectionString is missing or malformed")]
    [TestCase("mongodb://127.0.0.1:1", "MongoRepoOptions.Database is not set")]
    [TestCase("mongodb://127.0.0.1:1/shop?w=0", "w=0")]
    public async Task Initialize_BadConnectionString_NamesTheSettingAndNoPassword(string text, string cause)
    {
        await using var services = Offline.Container(configure: options => options.ConnectionString = text);

        var error =
            await Assert.ThrowsAsync<OptionsValidationException>(() => services.InitializeMongoRepositoriesAsync());

        Assert.That(error.ToString(), Does.Contain(cause).And.Not.Contain("hunter2"));
    }

    [Test]
    public async Task Initialize_SeveralBadSettings_NamesEach()
    {
        await using var services = Offline.Container(
            builder => builder.Services.AddSingleton<IMongoClient>(_ => new MongoClient(Offline.ConnectionString)),
            options =>
            {
                options.Database = "my.shop";
                options.Databases["audit"] = "";
                options.ConfigureClient = _ => { };
                options.Mapping.FieldNaming = (FieldNaming)7;
                options.Mapping.GuidRepresentation = GuidRepresentation.Unspecified;
            });

        var error =
            await Assert.ThrowsAsync<OptionsValidationException>(() => services.InitializeMongoRepositoriesAsync());

        Assert.That(error.Failures.Select(failure => failure.Split(' ')[0]["MongoRepoOptions.".Length..]), Is.EqualTo(
        [
            "Database", "Databases[\"audit\"]", "ConfigureClient", "Mapping.FieldNaming", "Mapping.GuidRepresentation",
        ]));
    }

    [TestCase("Databse", "shop", "'Databse'")]
    [TestCase("Mapping:FieldNaming", "Snake", "Mapping:FieldNaming")]
    public async Task Initialize_MistakeInConfiguration_NamesTheKey(string key, string value, string named)
    {
        var configuration = new ConfigurationBuilder()
            .AddInMemoryCollection([new("ConnectionString", Offline.ConnectionString), new(key, value)]).Build();
        await using var services =
            new ServiceCollection().AddMongoRepositories(configuration).Services.BuildServiceProvider();

        var error =
            await Assert.ThrowsAsync<OptionsValidationException>(() => services.InitializeMongoRepositoriesAsync());

        Assert.That(error.Message, Does.Contain(named));
    }

    [Test]
    public async Task HostStart_FaultsInSeveralRepositories_AreReportedTogether()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddMongoRepositories(Offline.ConnectionString).AddRepositoriesFrom(typeof(IBad).Assembly);
        using var host = builder.Build();

        var error = await Assert.ThrowsAsync<RepositoryDefinitionException>(() => host.StartAsync());

        Assert.That(error.Faults, Is.SupersetOf(
        [
            "IBad: The id type is Int32, but Person.Id is String. Use that, or string.",
            "IBad.get_Name: A property or an event cannot be a query. Give it a body.",
            "IBad.FindByLastNmeAsync: Person has no property 'LastNme'. Did you mean 'LastName'?",
        ]));
        Assert.That(error.Faults, Has.One.StartsWith("IHidden: ").And.One.Contains("DynamicProxyGenAssembly2"));
        Assert.That(error.Faults, Has.None.StartsWith("IGood"));
    }

    [Test]
    public void Repositories_InAnyScope_AreSingletons()
    {
        using var services = Offline.Container(builder => builder.AddRepository<IGood>());
        using var scope = services.CreateScope();

        Assert.That(scope.ServiceProvider.GetRequiredService<IGood>(), Is.SameAs(services.GetRequiredService<IGood>()));
        Assert.That(
            scope.ServiceProvider.GetService<IRepository<Person>>(),
            Is.SameAs(services.GetService<IRepository<Person>>()));
    }

    [Test]
    public void AddMongoRepositories_CalledTwice_IsRefused() => Assert.Throws<InvalidOperationException>(
        () => Offline.Container(builder => builder.Services.AddMongoRepositories("mongodb://127.0.0.1:1/other")));
}
