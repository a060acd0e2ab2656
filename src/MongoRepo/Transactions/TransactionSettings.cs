using MongoDB.Driver;

namespace MongoRepo;

/// <summary>How a unit of work is run.</summary>
public sealed record TransactionSettings
{
    internal static readonly TransactionSettings Default = new();

    /// <summary>The default is <see cref="Propagation.Required"/>.</summary>
    public Propagation Propagation { get; init; }

    /// <summary>
    /// The time for the work and all its retries, after which it ends in a <see cref="TimeoutException"/>.
    /// By default, the driver stops retrying after two minutes.
    /// </summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>The default is the client's.</summary>
    public ReadConcern? ReadConcern { get; init; }

    /// <summary>The default is the client's, or else majority.</summary>
    public WriteConcern? WriteConcern { get; init; }

    /// <summary>Whether writes through MongoRepo are refused. The default is false.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>Exceptions, with their subtypes, after which the work so far is committed all the same.</summary>
    public IReadOnlyList<Type> NoRollbackFor { get; init; } = [];

    internal bool Tolerates(Exception error) => NoRollbackFor.Any(type => type.IsInstanceOfType(error));

    /// <summary>What is wrong with these settings, or null.</summary>
    internal string? Fault()
    {
        var hasConcern = ReadConcern is not null || WriteConcern is not null;
        return !Enum.IsDefined(Propagation) ? "Propagation is none of its named values."
            : Timeout <= TimeSpan.Zero ? "Timeout must be positive. Leave it unset for no limit."
            : WriteConcern is { IsAcknowledged: false } ? "A transaction needs a write concern of w=1 or more."
            : hasConcern && Propagation is Propagation.Never or Propagation.NotSupported
            ? $"A read or write concern needs a transaction, and Propagation.{Propagation} has none. Remove it."
            : NoRollbackFor.FirstOrDefault(type => !type.IsAssignableTo(typeof(Exception))) is { } other
            ? $"NoRollbackFor lists {other.Name}, which is no exception."
            : null;
    }
}
