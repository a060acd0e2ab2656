using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Querying.Examples;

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
        var filter = new ExampleFilter(entity, _matcher).Render(_probe);
        return _probe.GetType() == typeof(T) ? filter : entity.Restrict(filter);
    }
}
