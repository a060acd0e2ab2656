namespace MongoRepo.Tests;

internal static class Eventually
{
    /// <summary>Waits for what another process or thread is about to do. The time is a limit, not a measure.</summary>
    public static async Task Holds(Func<Task<bool>> condition, string what)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        while (!await condition())
        {
            Assert.That(limit.IsCancellationRequested, Is.False, $"Never came true: {what}");
            await Task.Delay(25, CancellationToken.None);
        }
    }
}
