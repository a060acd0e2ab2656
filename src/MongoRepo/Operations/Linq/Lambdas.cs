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
        var entity = collection.Entity;
        var rewritten = (Expression<Func<T, bool>>)new SubtypeRewriter(entity).Visit(filter);
        var args = new RenderArgs<T>(
            (IBsonSerializer<T>)entity.Serializer,
            entity.Mapping,
            translationOptions: collection.Runtime.Client.Settings.TranslationOptions);
        return EquivalentValues.Widen(new ExpressionFilterDefinition<T>(rewritten).Render(args), entity);
    }
}
