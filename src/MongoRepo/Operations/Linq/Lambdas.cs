using System.Linq.Expressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Linq;

/// <summary>Has the driver render its definitions, with the container's mapping in place of its own.</summary>
internal static class Lambdas
{
    public static RenderArgs<T> RenderArgs<T>(this EntityCollection collection) => new(
        (IBsonSerializer<T>)collection.Entity.Serializer,
        collection.Entity.Mapping,
        translationOptions: collection.Runtime.Client.Settings.TranslationOptions);

    public static BsonDocument Render<T>(this EntityCollection collection, Expression<Func<T, bool>> filter)
    {
        ArgumentNullException.ThrowIfNull(filter);
        return collection.Render(new ExpressionFilterDefinition<T>(filter));
    }

    public static BsonDocument Render<T>(
        this EntityCollection collection,
        FilterDefinition<T> filter,
        Func<BsonDocument, BsonDocument>? rename = null)
    {
        ArgumentNullException.ThrowIfNull(filter);
        var rendered = filter is ExpressionFilterDefinition<T> lambda
            ? collection.Translate(lambda.Expression)
            : filter.Render(collection.RenderArgs<T>());
        return collection.Entity.IsUntyped
            ? rendered
            : EquivalentValues.Widen(rename?.Invoke(rendered) ?? rendered, collection.Entity);
    }

    private static BsonDocument Translate<T>(this EntityCollection collection, Expression<Func<T, bool>> lambda)
    {
        FilterDefinition<T> filter = (Expression<Func<T, bool>>)new SubtypeRewriter(collection.Entity).Visit(lambda);
        var rendered = filter.Render(collection.RenderArgs<T>());
        StoredOrder.Require(rendered, collection.Entity.Root);
        return rendered;
    }
}
