using System.Collections.Concurrent;

namespace MongoRepo.FaultTests;

/// <summary>Numbers the attempts at one kind of write, and notes what the caller was told of each.</summary>
public sealed class Ledger
{
    private readonly ConcurrentBag<int> _acknowledged = [];
    private readonly ConcurrentBag<int> _inDoubt = [];
    private int _last;

    public async Task Repeat(Func<int, Task> write, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            var number = Interlocked.Increment(ref _last);
            try
            {
                await write(number);
                _acknowledged.Add(number);
            }
            catch (OptimisticConcurrencyException)
            {
                // The caller is told that nothing was written.
            }
            catch (Exception error) when (error is MongoException or TimeoutException)
            {
                _inDoubt.Add(number);
            }
        }
    }

    public Task AwaitMore(int writes)
    {
        var wanted = _acknowledged.Count + writes;
        return Eventually.Holds(() => Task.FromResult(_acknowledged.Count >= wanted), "more writes are acknowledged");
    }

    public void Check(List<int> stored)
    {
        TestContext.Out.WriteLine($"{_last} attempts, {_acknowledged.Count} acknowledged, {_inDoubt.Count} in doubt");
        Assert.That(stored, Is.Unique, "A write was applied twice.");
        Assert.That(_acknowledged.Except(stored), Is.Empty, "An acknowledged write is missing.");
        Assert.That(stored.Except(_acknowledged).Except(_inDoubt), Is.Empty, "A write that was refused is stored.");
    }
}
