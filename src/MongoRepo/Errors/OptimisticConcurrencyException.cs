namespace MongoRepo;

/// <summary>
/// An entity's document is not what a write took it to be: it has another <see cref="VersionAttribute">version</see>,
/// or it is gone. Nothing of that entity was written.
/// </summary>
public sealed class OptimisticConcurrencyException : EntityWriteException
{
    /// <summary>Creates the exception.</summary>
    public OptimisticConcurrencyException(string message)
        : base(message)
    {
    }

    /// <summary>Whether the document is gone, and not merely changed.</summary>
    public bool IsMissing { get; init; }
}
