namespace MongoRepo;

/// <summary>A query that gives one result matched more than one document.</summary>
public sealed class NonUniqueResultException : MongoRepoException
{
    /// <summary>Creates the exception.</summary>
    public NonUniqueResultException(string message)
        : base(message)
    {
    }
}
