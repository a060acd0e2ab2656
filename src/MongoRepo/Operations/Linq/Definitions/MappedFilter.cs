using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Operations.Linq.Stages;

namespace MongoRepo.Operations.Linq.Definitions;

/// <summary>A filter of the application's that renders with the container's mapping, whoever renders it.</summary>
internal sealed class MappedFilter<T>(FilterDefinition<T> filter, QueryScope scope) : FilterDefinition<T>
{
    public override BsonDocument Render(RenderArgs<T> args)
    {
        var mapped = new DefinitionRewriter(scope, args.DocumentSerializer).Rewrite(filter);
        args = args with { SerializerRegistry = scope.Collection.Entity.Mapping };
        var rendered = DriverRefusals.Around(() => mapped.Render(args));
        return Negations.Mend(MarkerCleanup.Clean(rendered));
    }
}
