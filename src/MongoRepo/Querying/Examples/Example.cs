using System.Collections;
using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Lifecycle;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying;

namespace MongoRepo;

/// <summary>Makes an <see cref="Example{T}"/>.</summary>
public static class Example
{
    /// <summary>
    /// Matches entities that are like the probe. The default matcher is <see cref="ExampleMatcher.All"/>.
    /// </summary>
    public static Example<T> Of<T>(T probe, ExampleMatcher? matcher = null)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(probe);
        return new Example<T>(probe, matcher ?? ExampleMatcher.All);
    }
}

/// <summary>
/// A filter that compares the properties that are set in a probe. Null, empty, 0 and false count as not set, unless
/// the matcher is <see cref="ExampleMatcher.Including"/> them.
/// </summary>
public sealed class Example<T> : FilterDefinition<T>
    where T : class
{
    private readonly T _probe;
    private readonly ExampleMatcher _matcher;

    internal Example(T probe, ExampleMatcher matcher)
    {
        _probe = probe;
        _matcher = matcher;
    }

    /// <inheritdoc/>
    public override BsonDocument Render(RenderArgs<T> args)
    {
        var mapping = args.SerializerRegistry as MappingModel
            ?? throw new NotSupportedException("An Example works with MongoRepo's repositories and template only.");
        var entity = mapping.GetEntity(_probe.GetType());
        var ignored = _matcher.Ignored.Select(path => entity.Root.Resolve(path, "matcher")).ToHashSet();
        var included = _matcher.Included.Select(path => entity.Root.Resolve(path, "matcher")).ToHashSet();
        var conditions = Conditions(entity.Root, _probe, depth: 0).ToList();
        var filter = _matcher.MatchesAny && conditions.Count > 0
            ? Filters.Or(conditions)
            : conditions.Aggregate(new BsonDocument(), Filters.And);
        return _probe.GetType() == typeof(T) ? filter : entity.Restrict(filter);

        IEnumerable<BsonDocument> Conditions(PropertyPath owner, object value, int depth) => depth > Nesting.Deepest
            ? throw Nesting.TooDeep(value.GetType())
            : owner.Children.Where(path => !ignored.Contains(path) && !path.Member!.IsTextScore).SelectMany(path =>
                path.Member!.GetValue(value) switch
                {
                    { } inner when path.Serializer.WithoutNullable() is IDocumentSerializer =>
                        Conditions(path, inner, depth + 1),
                    var unset when IsUnset(unset, path) && !included.Contains(path) => [],
                    var set => [Condition(path, set)],
                });
    }

    // A nullable that holds 0 or false was set on purpose.
    private static bool IsUnset(object? value, PropertyPath path) =>
        value is null or "" || (value is IEnumerable items && !items.Cast<object>().Any())
        || (path.Serializer.WithoutNullable() == path.Serializer && Audit.IsUnset(value));

    private BsonDocument Condition(PropertyPath path, object? value)
    {
        var stored = BsonValues.FromArgument(path.Serializer, value);
        if (value is not string || stored is not BsonString { Value: var text } || path.Member!.IsId)
        {
            return stored is BsonArray { Count: > 0 } items
                ? Filters.Compare(path.Field, "$all", items)
                : Filters.Equal(path.Field, stored);
        }

        var loosely = _matcher.IgnoresCase;
        return new BsonDocument(path.Field, _matcher.Strings switch
        {
            StringMatching.Starting => Patterns.Prefix(text, loosely),
            StringMatching.Ending => Patterns.Suffix(text, loosely),
            StringMatching.Containing => Patterns.Anywhere(text, loosely),
            _ => loosely ? Patterns.Whole(text, loosely) : stored,
        });
    }
}
