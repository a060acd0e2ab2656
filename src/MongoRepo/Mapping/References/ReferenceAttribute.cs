namespace MongoRepo;

/// <summary>
/// Stores a member as a reference to another entity, not as a copy of it. The member is that entity, a
/// <see cref="Ref{T}"/> to it, or a collection or dictionary of either.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public abstract class ReferenceAttribute : Attribute
{
    private protected ReferenceAttribute()
    {
    }

    /// <summary>The default is <see cref="CascadeType.None"/>.</summary>
    public CascadeType Cascade { get; set; }

    /// <summary>Whether a missing target is an error. By default it reads as null, with a logged warning.</summary>
    public bool Required { get; set; }

    /// <summary>
    /// Whether the targets belong to their owner: a save deletes those that it no longer refers to, unless another
    /// entity of the same save does, and deleting the owner deletes the rest. The default is false.
    /// </summary>
    public bool RemoveOrphans { get; set; }
}

/// <summary>A reference that is stored as MongoDB's <c>{ $ref, $id }</c>, with <c>$db</c> across databases.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class DbRefAttribute : ReferenceAttribute;

/// <summary>A reference that is stored as the target's bare id, or as another unique value of it.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class DocumentReferenceAttribute : ReferenceAttribute
{
    /// <summary>The target's property whose value is stored. The default is its id.</summary>
    public string? Key { get; set; }
}
