namespace MongoRepo;

/// <summary>The base of MongoRepo's own exceptions. The driver's exceptions are never wrapped in one.</summary>
public class MongoRepoException : Exception
{
    /// <summary>Creates the exception.</summary>
    public MongoRepoException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
