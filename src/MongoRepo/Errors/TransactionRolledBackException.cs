namespace MongoRepo;

/// <summary>
/// A transaction could not commit, because of a failure inside it that was caught. That failure is the inner exception.
/// </summary>
public sealed class TransactionRolledBackException : MongoRepoException
{
    /// <summary>Creates the exception.</summary>
    public TransactionRolledBackException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
