namespace MongoRepo;

/// <summary>
/// The server refused to write some entities. Outside a transaction, the others of the same call were written.
/// Either way, each entity's id and version are true to the database.
/// </summary>
public class EntityWriteException : MongoRepoException
{
    /// <summary>Creates the exception.</summary>
    public EntityWriteException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }

    /// <summary>Every entity that was refused. The exception's own type is that of the first one's error.</summary>
    public IReadOnlyList<EntityWriteFailure> Failures { get; internal set; } = [];
}
