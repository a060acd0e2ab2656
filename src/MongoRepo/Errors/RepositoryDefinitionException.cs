namespace MongoRepo;

/// <summary>A repository interface, or its entity, declares something that cannot work.</summary>
public sealed class RepositoryDefinitionException : MongoRepoException
{
    /// <summary>Creates the exception from every fault that was found.</summary>
    public RepositoryDefinitionException(IReadOnlyList<string> faults)
        : base(string.Join(Environment.NewLine, faults)) => Faults = faults;

    /// <summary>One line for each fault: the member, the cause and the fix.</summary>
    public IReadOnlyList<string> Faults { get; }
}
