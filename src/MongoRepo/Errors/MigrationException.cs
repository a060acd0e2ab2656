namespace MongoRepo;

/// <summary>A migration failed, or the migrations cannot run as they are declared.</summary>
public sealed class MigrationException : MongoRepoException
{
    /// <summary>Creates the exception.</summary>
    public MigrationException(string message, string? migrationId = null, Exception? innerException = null)
        : base(message, innerException) => MigrationId = migrationId;

    /// <summary>The id of the migration at fault, where there is one.</summary>
    public string? MigrationId { get; }
}
