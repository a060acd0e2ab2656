namespace MongoRepo;

/// <summary>An entity with a <see cref="VersionAttribute"/> was changed or deleted since it was loaded.</summary>
public sealed class OptimisticConcurrencyException : EntityWriteException
{
    /// <summary>Creates the exception.</summary>
    public OptimisticConcurrencyException(string message)
        : base(message)
    {
    }
}
