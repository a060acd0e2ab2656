using System.Collections.Immutable;
using MongoDB.Bson.Serialization;

namespace MongoRepo.Querying.Declared;

/// <summary>What the names in one part of a template refer to.</summary>
/// <param name="Owner">The type whose properties they are, or null where that is not known.</param>
/// <param name="Made">
/// The fields that a pipeline has made so far: each name as it is written, and as it is sent.
/// </param>
internal sealed record Scope(IBsonSerializer? Owner, ImmutableDictionary<string, string> Made)
{
    public static readonly Scope Unknown = Of(null);

    /// <summary>The variables of the enclosing loops, each with the type of its items.</summary>
    public ImmutableDictionary<string, IBsonSerializer?> Variables { get; init; } = [];

    public static Scope Of(IBsonSerializer? owner) => new(owner, ImmutableDictionary<string, string>.Empty);
}
