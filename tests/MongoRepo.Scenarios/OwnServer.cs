using MongoRepo.Testing;

namespace MongoRepo.Scenarios;

internal static class OwnServer
{
    public static async Task Run(string ending)
    {
        var server = await MongoTestServer.StartAsync(new MongoTestServerOptions { ReplicaSet = false });
        Console.WriteLine(server.ConnectionString);
        if (ending == "server-crashes")
        {
            throw new InvalidOperationException("A failed run that disposes nothing.");
        }

        await Task.Delay(TimeSpan.FromSeconds(ending == "server-waits" ? 120 : 0));
        await server.DisposeAsync();
    }
}
