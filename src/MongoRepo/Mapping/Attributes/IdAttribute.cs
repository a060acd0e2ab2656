namespace MongoRepo;

/// <summary>Marks the member that is stored as <c>_id</c>. A member named <c>Id</c> needs no mark.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class IdAttribute : Attribute;
