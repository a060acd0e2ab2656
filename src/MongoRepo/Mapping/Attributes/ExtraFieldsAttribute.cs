namespace MongoRepo;

/// <summary>
/// Marks a <c>BsonDocument</c> or <c>Dictionary&lt;string, object&gt;</c> that takes every field that no other
/// member maps. What is added to it, changed in it or removed from it is saved.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field)]
public sealed class ExtraFieldsAttribute : Attribute;
