using System.Diagnostics;

namespace MongoRepo.Operations;

/// <summary>
/// How the caller waits. Each operation is written once, as an asynchronous method; on a blocking call it reaches
/// only the driver's blocking methods, and so has finished when it returns.
/// </summary>
internal readonly record struct Call(bool IsAsync, CancellationToken Token)
{
    public static Call Async(CancellationToken token) => new(IsAsync: true, token);

    public static Call Blocking(CancellationToken token) => new(IsAsync: false, token);

    /// <summary>The result of an operation that was given a blocking call.</summary>
    public static T Result<T>(ValueTask<T> finished)
    {
        Debug.Assert(finished.IsCompleted, "A blocking call awaited something.");
        return finished.GetAwaiter().GetResult();
    }
}
