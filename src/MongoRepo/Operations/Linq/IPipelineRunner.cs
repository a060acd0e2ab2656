using MongoDB.Driver;

namespace MongoRepo.Operations.Linq;

/// <summary>Takes the pipeline that the driver has made of a LINQ query.</summary>
internal interface IPipelineRunner
{
    ValueTask<IAsyncCursor<TRow>> Open<TRow>(RenderedPipelineDefinition<TRow> pipeline, Call call);
}
