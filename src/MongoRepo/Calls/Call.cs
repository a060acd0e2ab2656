using System.Diagnostics;

namespace MongoRepo.Calls;

/// <summary>
/// How the caller waits. Each operation is written once, as an asynchronous method; on a blocking call it reaches
/// only the driver's blocking methods, and so has finished when it returns. The methods that nearly every
/// call goes through pool their state, so their results must be awaited only once.
/// </summary>
internal readonly record struct Call(bool IsAsync, CancellationToken Token)
{
    public static Call Async(CancellationToken token) => new(IsAsync: true, token);

    public static Call Blocking(CancellationToken token) => new(IsAsync: false, token);

    public ValueTask Enter(SemaphoreSlim turn)
    {
        if (IsAsync)
        {
            return new ValueTask(turn.WaitAsync(Token));
        }

        turn.Wait(Token);
        return default;
    }

    /// <exception cref="TimeoutException">The task has not ended within the limit.</exception>
    public ValueTask Await(Task task, TimeSpan limit)
    {
        if (IsAsync)
        {
            return new ValueTask(task.WaitAsync(limit, Token));
        }

        return task.Wait(limit, Token) ? default : throw new TimeoutException();
    }

    /// <summary>Waits for the application's own asynchronous code, which has no blocking form.</summary>
    public ValueTask Await(Func<Task> callback)
    {
        if (IsAsync)
        {
            return new ValueTask(callback());
        }

        // Code that resumes on the caller's synchronization context would wait for the thread that waits for it.
        (SynchronizationContext.Current is null ? callback() : Task.Run(callback)).GetAwaiter().GetResult();
        return default;
    }

    /// <summary>The result of an operation that was given a blocking call.</summary>
    public static void Result(ValueTask finished)
    {
        Debug.Assert(finished.IsCompleted, "A blocking call awaited something.");
        finished.GetAwaiter().GetResult();
    }

    /// <inheritdoc cref="Result(ValueTask)"/>
    public static T Result<T>(ValueTask<T> finished)
    {
        Debug.Assert(finished.IsCompleted, "A blocking call awaited something.");
        return finished.GetAwaiter().GetResult();
    }
}
