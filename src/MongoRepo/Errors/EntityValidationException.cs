namespace MongoRepo;

/// <summary>Entities break their DataAnnotations, so nothing was written.</summary>
public sealed class EntityValidationException : MongoRepoException
{
    /// <summary>Creates the exception from every failure that was found.</summary>
    public EntityValidationException(IReadOnlyList<EntityValidationFailure> failures)
        : base(string.Join(Environment.NewLine, failures)) => Failures = failures;

    /// <summary>One for each failing rule.</summary>
    public IReadOnlyList<EntityValidationFailure> Failures { get; }
}

/// <summary>One rule that an entity breaks.</summary>
/// <param name="Entity">The entity.</param>
/// <param name="Member">The path of the member, such as <c>Lines.2.Price</c>; empty for a rule on the whole.</param>
/// <param name="Message">The rule's message.</param>
public sealed record EntityValidationFailure(object Entity, string Member, string Message)
{
    /// <summary>The type, the member and the message, with none of the entity's values.</summary>
    public override string ToString() => $"{Entity.GetType().Name}.{Member}".TrimEnd('.') + $": {Message}";
}
