namespace MongoRepo;

/// <summary>The server no longer has the changes that follow a watcher's position.</summary>
public sealed class ChangeHistoryLostException : MongoRepoException
{
    /// <summary>Creates the exception.</summary>
    public ChangeHistoryLostException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
