namespace MongoRepo;

/// <summary>Marks a member that MongoRepo fills when it writes the entity.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public abstract class AuditAttribute : Attribute
{
    private protected AuditAttribute()
    {
    }
}

/// <summary>
/// A <see cref="DateTime"/> or <see cref="DateTimeOffset"/> that is set by the insert, and never again.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class CreatedDateAttribute : AuditAttribute;

/// <summary>A <see cref="DateTime"/> or <see cref="DateTimeOffset"/> that is set by every write.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class LastModifiedDateAttribute : AuditAttribute;

/// <summary>The user of the <see cref="IAuditor{TUser}"/>, set by the insert, and never again.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class CreatedByAttribute : AuditAttribute;

/// <summary>The user of the <see cref="IAuditor{TUser}"/>, set by every write.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class LastModifiedByAttribute : AuditAttribute;
