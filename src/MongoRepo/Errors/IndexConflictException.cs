namespace MongoRepo;

/// <summary>A declared index differs from one that exists. MongoRepo never drops an index.</summary>
public sealed class IndexConflictException : MongoRepoException
{
    /// <summary>Creates the exception.</summary>
    public IndexConflictException(string message)
        : base(message)
    {
    }
}
