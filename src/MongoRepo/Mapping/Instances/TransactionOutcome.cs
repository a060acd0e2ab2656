namespace MongoRepo.Mapping.Instances;

/// <summary>How one attempt at a transaction ends. An instance can keep it without keeping the transaction.</summary>
internal sealed class TransactionOutcome
{
    private readonly TaskCompletionSource<bool> _committed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes once the transaction is committed, or its entities have been put back.</summary>
    public Task Ended => _committed.Task;

    /// <summary>Whether it has ended, and is not known to have been committed.</summary>
    public bool IsRolledBack => _committed.Task is { IsCompleted: true, Result: false };

    public void End(bool isCommitted) => _committed.TrySetResult(isCommitted);
}
