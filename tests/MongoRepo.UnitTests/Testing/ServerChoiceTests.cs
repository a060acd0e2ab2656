using EphemeralMongo;
using MongoRepo.Testing;

namespace MongoRepo.UnitTests.Testing;

public sealed class ServerChoiceTests
{
    [TestCase(null, null, "mongo:7.0.15", null, MongoVersion.V7)]
    [TestCase("8", null, "mongo:8", "8", MongoVersion.V8)]
    [TestCase("6.0.19", null, "mongo:6.0.19", "6.0.19", MongoVersion.V6)]
    [TestCase(null, "mongo:8.0-noble", "mongo:8.0-noble", "8.0", MongoVersion.V8)]
    [TestCase(null, "localhost:5000/ours", "localhost:5000/ours:latest", null, MongoVersion.V7)]
    [TestCase("8", "ours:2.1", "ours:2.1", "8", MongoVersion.V8)]
    public void From_OptionsOrVariables_GiveEachSourceTheSameVersion(
        string? version, string? image, string container, string? process, MongoVersion download)
    {
        ServerChoice[] choices =
        [
            ServerChoice.From(new() { Version = version, Image = image }, _ => null),
            ServerChoice.From(new(), Variables(version, image)),
        ];

        Assert.That(choices.Select(choice => choice.ContainerImage.FullName), Has.All.EqualTo(container));
        Assert.That(choices.Select(choice => choice.ProcessVersion?.ToString()), Has.All.EqualTo(process));
        Assert.That(choices.Select(it => ProcessServer.DownloadOf(it.DownloadVersion)), Has.All.EqualTo(download));
    }

    [Test]
    public void From_AnOptionAndVariables_TakesNoneOfTheVariables()
    {
        var choice = ServerChoice.From(new() { Version = "8" }, Variables("6", "ours:6"));

        Assert.That(choice.ContainerImage.FullName, Is.EqualTo("mongo:8"));
    }

    [TestCase("latest", null, "VERSION is 'latest', which is no version. Give one such as 8, 8.0 or 8.0.4")]
    [TestCase("8.x", null, "VERSION is '8.x', which is no version")]
    [TestCase("8.0-noble", null, "VERSION is '8.0-noble', which is no version")]
    [TestCase(null, "mongo 8", "IMAGE is 'mongo 8', which is no image's name. Give one such as mongo:8.0")]
    public void From_MalformedValue_NamesTheSettingAndAnExample(string? version, string? image, string expected)
    {
        var error = Assert.Throws<InvalidOperationException>(() => ServerChoice.From(new(), Variables(version, image)));

        Assert.That(error.Message, Does.StartWith($"MONGOREPO_TEST_{expected}"));
    }

    [TestCase("8", "8.2.1", true)]
    [TestCase("8.0", "8.0.4-rc1", true)]
    [TestCase("8.0", "8.2.1", false)]
    [TestCase("7.0.1", "7.0.15", false)]
    public void Includes_AServersVersion_ComparesWholeNumbers(string chosen, string actual, bool expected) =>
        Assert.That(ServerVersion.AtStartOf(chosen)!.Includes(actual), Is.EqualTo(expected));

    [Test]
    public void DownloadOf_AVersionThatIsNotOffered_SaysSo()
    {
        var version = ServerVersion.AtStartOf("4.4")!;

        var error = Assert.Throws<ServerUnavailableException>(() => ProcessServer.DownloadOf(version));

        Assert.That(error.Message, Is.EqualTo("MongoDB 4.4 cannot be downloaded, only the newest of 6, 7, 8, 9."));
    }

    private static Func<string, string?> Variables(string? version, string? image) => name => name switch
    {
        "MONGOREPO_TEST_VERSION" => version,
        "MONGOREPO_TEST_IMAGE" => image,
        _ => null,
    };
}
