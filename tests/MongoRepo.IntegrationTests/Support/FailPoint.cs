namespace MongoRepo.IntegrationTests;

/// <summary>The server's <c>failCommand</c>. There is only one, so tests take turns with it.</summary>
public sealed class FailPoint : IAsyncDisposable
{
    private static readonly SemaphoreSlim Turn = new(1);

    private FailPoint()
    {
    }

    public static async Task<FailPoint> Set(string application, string mode, string data)
    {
        await Turn.WaitAsync();
        try
        {
            await Configure(mode, BsonDocument.Parse(data).Add("appName", application));
            return new FailPoint();
        }
        catch
        {
            Turn.Release();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            await Configure("'off'", []);
        }
        finally
        {
            Turn.Release();
        }
    }

    private static Task<BsonDocument> Configure(string mode, BsonDocument data) =>
        TestServer.Client.GetDatabase("admin")
        .RunCommandAsync<BsonDocument>(
            BsonDocument.Parse($"{{ configureFailPoint: 'failCommand', mode: {mode} }}").Add("data", data));
}
