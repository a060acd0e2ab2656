namespace MongoRepo.IntegrationTests;

/// <summary>The server's <c>failCommand</c>. There is only one, so tests take turns with it.</summary>
public sealed class FailPoint : IAsyncDisposable
{
    private static readonly SemaphoreSlim Turn = new(1);

    private readonly long _strikesBefore;

    private FailPoint(long strikesBefore) => _strikesBefore = strikesBefore;

    public static async Task<FailPoint> Set(string application, string mode, string data)
    {
        await Turn.WaitAsync();
        try
        {
            return new FailPoint(await Configure(mode, BsonDocument.Parse(data).Add("appName", application)));
        }
        catch
        {
            Turn.Release();
            throw;
        }
    }

    /// <summary>Turns the fail point off, and gives how often it has struck.</summary>
    public async Task<long> Stop() => await Configure("'off'", []) - _strikesBefore;

    public async ValueTask DisposeAsync()
    {
        try
        {
            await Stop();
        }
        finally
        {
            Turn.Release();
        }
    }

    private static async Task<long> Configure(string mode, BsonDocument data)
    {
        var command = BsonDocument.Parse($"{{ configureFailPoint: 'failCommand', mode: {mode} }}").Add("data", data);
        var reply = await TestServer.Client.GetDatabase("admin").RunCommandAsync<BsonDocument>(command);
        return reply["count"].ToInt64();
    }
}
