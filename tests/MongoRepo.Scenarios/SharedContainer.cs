using DotNet.Testcontainers.Containers;
using MongoRepo.Testing;

namespace MongoRepo.Scenarios;

internal static class SharedContainer
{
    /// <summary>Prints the session that Testcontainers labels the container with, and disposes nothing.</summary>
    public static async Task Run(bool waits)
    {
        MongoTestServer.ConfigureShared(options => options.ReplicaSet = false);
        var server = await MongoTestServer.GetSharedAsync();
        using var client = new MongoDB.Driver.MongoClient(server.ConnectionString);
        var hello = await client.GetDatabase("admin").RunCommandAsync<BsonDocument>("{ hello: 1 }");
        Console.WriteLine(ResourceReaper.DefaultSessionId);
        Console.WriteLine($"{server.Kind} of the replica set {hello.GetValue("setName", "none")}");
        await Task.Delay(TimeSpan.FromSeconds(waits ? 120 : 0));
    }
}
