namespace MongoRepo;

/// <summary>
/// Marks an <c>int</c> or <c>long</c> that every save raises. Saving or deleting an entity whose version is not the
/// stored one throws <see cref="OptimisticConcurrencyException"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class VersionAttribute : Attribute;
