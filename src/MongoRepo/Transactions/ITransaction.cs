using MongoDB.Driver;

namespace MongoRepo;

/// <summary>The transaction that the calling code runs in.</summary>
public interface ITransaction
{
    /// <summary>
    /// The driver's session, for calls that MongoRepo does not offer. It is not thread-safe: do not use it while
    /// another operation of the transaction is running.
    /// </summary>
    IClientSessionHandle Session { get; }

    /// <summary>Whether writes are refused.</summary>
    bool IsReadOnly { get; }

    /// <summary>Whether the transaction can no longer commit.</summary>
    bool IsRollbackOnly { get; }

    /// <summary>
    /// Has the transaction roll back when its work ends. The work that started it then returns as usual; where joined
    /// work asked for this, it ends in a <see cref="TransactionRolledBackException"/>.
    /// </summary>
    void SetRollbackOnly();

    /// <summary>Runs a callback once, outside any transaction, after this one has really committed.</summary>
    void AfterCommit(Func<Task> callback);

    /// <inheritdoc cref="AfterCommit(Func{Task})"/>
    void AfterCommit(Action callback);
}
