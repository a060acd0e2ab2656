using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Linq.Rows;
using MongoRepo.Operations.Linq.Stages;

namespace MongoRepo.Operations.Linq.Definitions;

internal static class MappedStage
{
    public static IPipelineStageDefinition Create(IPipelineStageDefinition stage, QueryScope scope) =>
        Generic.Create<IPipelineStageDefinition>(
            typeof(MappedStage<,>), [stage.InputType, stage.OutputType], stage, scope);
}

/// <summary>
/// A stage of the application's that renders with the container's mapping. Its lambdas are rewritten only then,
/// because the stage before it decides how their rows look.
/// </summary>
internal sealed class MappedStage<TInput, TOutput>(PipelineStageDefinition<TInput, TOutput> stage, QueryScope scope)
    : PipelineStageDefinition<TInput, TOutput>
{
    public override string OperatorName => stage.OperatorName;

    public override RenderedPipelineStageDefinition<TOutput> Render(RenderArgs<TInput> args)
    {
        var mapping = scope.Collection.Entity.Mapping;
        args = args with { SerializerRegistry = OperatorName == "$setWindowFields"
            ? DriverRegistry.Of(mapping)
            : mapping };
        var rewriter = new DefinitionRewriter(scope, args.DocumentSerializer, OperatorName);
        var hadChangedRows = scope.HasChangedRows;
        var rendered = DriverRefusals.Around(() => rewriter.Rewrite(stage).Render(args));
        scope.HasChangedRows = hadChangedRows;
        var rows = rewriter.Rows ?? rendered.OutputSerializer switch
        {
            _ when typeof(TOutput) == typeof(AggregateFacetResults) =>
                FacetResultsSerializer.Create(rewriter.Facets.Cast<AggregateFacet<TInput>>(), args, scope),
            IDocumentSerializer byType when byType != args.DocumentSerializer =>
                AsRows(byType, args.DocumentSerializer),
            var fitting => fitting,
        };
        scope.HasChangedRows = hadChangedRows || RowChanges.In(rendered.Documents);
        return new(
            rendered.OperatorName,
            rendered.Documents.Select(MarkerCleanup.Clean).Select(Mended),
            (IBsonSerializer<TOutput>)rows);
    }

    private static BsonDocument Mended(BsonDocument rendered) => rendered.GetElement(0) switch
    {
        { Name: "$match", Value: BsonDocument filter } => new("$match", Negations.Mend(filter)),

        // The driver's array for a vector gives its numbers only to its own serializer, and is empty to anyone else.
        { Name: "$vectorSearch" or "$search" or "$searchMeta" } =>
            BsonSerializer.Deserialize<BsonDocument>(rendered.ToBson()),
        _ => rendered,
    };

    // The registry knows a class only as an embedded one.
    private IBsonSerializer AsRows(IDocumentSerializer byType, IBsonSerializer input)
    {
        var mapping = scope.Collection.Entity.Mapping;
        switch (OperatorName)
        {
            case "$match":
                return scope.RowsOf(typeof(TOutput), input);
            case "$replaceRoot" or "$replaceWith":
                return byType;
            case "$facet":
                scope.InnerSides.Add(scope.Collection);
                break;
        }

        var root = mapping.GetDocumentSerializer(typeof(TOutput), isRoot: true);
        return JoinedRowSerializer.Create(root.Model, scope, isCut: false) ?? root;
    }
}
