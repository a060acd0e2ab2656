namespace MongoRepo;

/// <summary>Marks a member that is neither stored nor read.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class TransientAttribute : Attribute;
