namespace MongoRepo;

/// <summary>
/// Runs work in a transaction, which every MongoRepo operation inside it joins, on any database of the client.
/// After a transient error the work runs again, so it should load what it changes, and leave other effects to
/// <see cref="ITransaction.AfterCommit(Func{Task})"/>.
/// </summary>
public interface ITransactionTemplate
{
    /// <summary>The transaction that the calling code runs in, or null.</summary>
    ITransaction? Current { get; }

    /// <summary>Runs the work and commits it, or rolls it back and passes its exception on.</summary>
    /// <exception cref="TransactionRolledBackException">A failure inside the work was caught there.</exception>
    Task ExecuteAsync(
        Func<CancellationToken, Task> work,
        TransactionSettings? settings = null,
        CancellationToken cancellationToken = default);

    /// <inheritdoc cref="ExecuteAsync"/>
    Task<TResult> ExecuteAsync<TResult>(
        Func<CancellationToken, Task<TResult>> work,
        TransactionSettings? settings = null,
        CancellationToken cancellationToken = default);

    /// <summary>As <see cref="ExecuteAsync"/>, for blocking work and with the driver's blocking calls.</summary>
    void Execute(Action work, TransactionSettings? settings = null);

    /// <inheritdoc cref="Execute"/>
    TResult Execute<TResult>(Func<TResult> work, TransactionSettings? settings = null);
}
