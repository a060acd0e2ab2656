using MongoRepo.Testing;

namespace MongoRepo.UnitTests.Testing;

public sealed class ServerSourcesTests
{
    [Test]
    public async Task Start_UriIsSet_TakesItAndDoesNotShowIt()
    {
        var server =
            await Sources(("MONGOREPO_TEST_URI", "mongodb://u:hunter2@127.0.0.1:1")).StartAsync(new(), default);

        Assert.That(server.Kind, Is.EqualTo(MongoTestServerKind.Supplied));
        Assert.That(server.Description, Does.Not.Contain("hunter2"));
    }

    [TestCase("MONGOREPO_TEST_SERVER", "docker", "Set it to 'container' or 'process'")]
    [TestCase("MONGOREPO_MONGOD_DIR", "nowhere", "MONGOREPO_MONGOD_DIR is 'nowhere', which holds no mongod")]
    [TestCase("MONGOREPO_TEST_SERVER", "process", "Set MONGOREPO_TEST_URI to a replica set; or put mongod on PATH")]
    public async Task Start_NoServerIsToBeHad_NamesTheOptions(string variable, string value, string expected)
    {
        var sources = Sources((variable, value), ("MONGOREPO_NO_DOWNLOAD", "1"), ("XDG_CACHE_HOME", "nowhere"));

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => sources.StartAsync(new(), default));

        Assert.That(error.Message, Does.Contain(expected));
    }

    [Test]
    [Platform(Exclude = "Win", Reason = "The fallback is for Linux.")]
    public void FindMongod_OneOnThePathAndTheFallback_TakesTheOneOnThePath()
    {
        var home = Directory.CreateTempSubdirectory();
        var fallback = Path.Combine(home.CreateSubdirectory("mongorepo/mongod").FullName, "mongod");
        var native = Path.Combine(home.FullName, "mongod");
        Array.ForEach([fallback, native], path => File.WriteAllText(path, ""));

        var withBoth = Sources(("XDG_CACHE_HOME", home.FullName), ("PATH", home.FullName)).FindMongod();
        var withOne = Sources(("XDG_CACHE_HOME", home.FullName)).FindMongod();

        home.Delete(recursive: true);
        Assert.That((withBoth, withOne), Is.EqualTo((native, fallback)));
    }

    private static ServerSources Sources(params (string Name, string Value)[] variables) =>
        new(name => variables.FirstOrDefault(variable => variable.Name == name).Value);
}
