using System.Collections.Immutable;
using MongoDB.Bson.Serialization;

namespace MongoRepo.Querying.Declared;

/// <summary>A field that a pipeline has made.</summary>
/// <param name="Sent">Its name in the command.</param>
/// <param name="Values">What it holds, where that is a mapped object or a list of them.</param>
internal sealed record MadeField(string Sent, IBsonSerializer? Values);

/// <summary>What the names in one part of a template refer to.</summary>
/// <param name="Owner">The type whose properties they are, or null where that is not known.</param>
/// <param name="Made">The fields that a pipeline has made so far, by their names as they are written.</param>
internal sealed record Scope(IBsonSerializer? Owner, ImmutableDictionary<string, MadeField> Made)
{
    public static readonly Scope Unknown = Of(null);

    /// <summary>The variables of the enclosing loops, each with the type of its items.</summary>
    public ImmutableDictionary<string, IBsonSerializer?> Variables { get; init; } = [];

    /// <summary>Whether a stage may have put something else in the place of one of the owner's fields.</summary>
    public bool IsReshaped { get; init; }

    public static Scope Of(IBsonSerializer? owner) => new(owner, ImmutableDictionary<string, MadeField>.Empty);
}
