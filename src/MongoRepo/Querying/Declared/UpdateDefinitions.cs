using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Operations;
using MongoRepo.Operations.Linq;
using MongoRepo.Operations.Linq.Definitions;
using MongoRepo.Operations.Linq.Stages;
using MongoRepo.Operations.References;

namespace MongoRepo.Querying.Declared;

internal static class UpdateDefinitions
{
    /// <summary>An update of the driver's as its operators or its pipeline, with stored names and values.</summary>
    public static BsonValue Render<T>(this EntityCollection collection, UpdateDefinition<T> update)
    {
        ArgumentNullException.ThrowIfNull(update);
        var scope = new QueryScope(collection);
        var mapped = new DefinitionRewriter(scope, collection.Entity.Serializer).Rewrite(update);
        var rendered = new ReferenceWriter(collection, owner: null, isDraft: false)
            .Run(() => MarkerCleanup.Clean(mapped.Render(collection.RenderArgs<T>())));
        return scope.Finish(TemplateBinder.Rename(rendered, collection.Entity, UpdateBinder.Update));
    }
}
