using System.Linq.Expressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Linq;

/// <summary>Has the driver translate lambdas, with the container's mapping in place of its own.</summary>
internal static class Lambdas
{
    public static BsonDocument Render<T>(this EntityCollection collection, Expression<Func<T, bool>> filter)
    {
        ArgumentNullException.ThrowIfNull(filter);
        return collection.Render(new ExpressionFilterDefinition<T>(filter));
    }

    public static BsonDocument Render<T>(this EntityCollection collection, FilterDefinition<T> filter)
    {
        ArgumentNullException.ThrowIfNull(filter);
        var entity = collection.Entity;
        if (filter is ExpressionFilterDefinition<T> lambda)
        {
            filter = (Expression<Func<T, bool>>)new SubtypeRewriter(entity).Visit(lambda.Expression);
        }

        var args = new RenderArgs<T>(
            (IBsonSerializer<T>)entity.Serializer,
            entity.Mapping,
            translationOptions: collection.Runtime.Client.Settings.TranslationOptions);
        return EquivalentValues.Widen(filter.Render(args), entity);
    }
}
