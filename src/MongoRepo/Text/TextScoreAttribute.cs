namespace MongoRepo;

/// <summary>
/// Marks a <c>double</c> that a text search fills with the relevance. It can be sorted by, and is never stored.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class TextScoreAttribute : Attribute;
