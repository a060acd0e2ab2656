using System.Collections;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;

namespace MongoRepo.Operations.Linq;

/// <summary>Keeps a query's pipeline in place of running it. The driver has no other way to hand one over.</summary>
internal sealed class PipelineCapture : IPipelineRunner
{
    public IList<BsonDocument> Stages { get; private set; } = [];

    public IBsonSerializer? Rows { get; private set; }

    public static void Translate(IEnumerable query) =>
        (DriverRefusals.Around(query.GetEnumerator) as IDisposable)?.Dispose();

    public ValueTask<IAsyncCursor<TRow>> Open<TRow>(RenderedPipelineDefinition<TRow> pipeline, Call call)
    {
        (Stages, Rows) = (pipeline.Documents, pipeline.OutputSerializer);
        return new(new DriverCursor<TRow>(null));
    }
}
