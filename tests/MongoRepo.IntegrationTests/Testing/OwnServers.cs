using MongoRepo.Testing;

namespace MongoRepo.IntegrationTests.Testing;

/// <summary>Starts further servers, whatever the run's variables have chosen. It never downloads.</summary>
internal static class OwnServers
{
    public static void RequireKind(MongoTestServerKind kind)
    {
        if (TestServer.Instance.Kind != kind)
        {
            Assert.Ignore($"This needs a run whose server is of the kind {kind}.");
        }
    }

    public static ServerSources Sources(params (string Name, string Value)[] variables) => new(name => name switch
    {
        "MONGOREPO_NO_DOWNLOAD" => "1",
        "MONGOREPO_MONGOD_DIR" or "PATH" or "XDG_CACHE_HOME" => Environment.GetEnvironmentVariable(name),
        _ => variables.FirstOrDefault(variable => variable.Name == name).Value,
    });

    public static Task<MongoTestServer> Start(
        MongoTestServerOptions options, params (string Name, string Value)[] variables) =>
        MongoTestServer.StartFromAsync(Sources(variables), options, CancellationToken.None);

    /// <summary>The version of the run's server, by the bare driver.</summary>
    public static async Task<string> VersionOfTheRun()
    {
        var build = await TestServer.Client.GetDatabase("admin").RunCommandAsync<BsonDocument>("{ buildInfo: 1 }");
        return build["version"].AsString;
    }
}
