using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.Linq;

/// <summary>
/// The collection that the driver's LINQ provider is given. The provider asks it for a serializer and hands it a
/// finished pipeline, which then runs like any other read.
/// </summary>
[SuppressMessage("Performance", "CA1852", Justification = "DispatchProxy derives from it at run time.")]
internal class LinqCollection<T> : DispatchProxy
{
    private EntityCollection _collection = null!;
    private QueryOptions _options = null!;

    public static IMongoCollection<T> Over(EntityCollection collection, QueryOptions options)
    {
        var proxy = Create<IMongoCollection<T>, LinqCollection<T>>();
        ((LinqCollection<T>)proxy)._collection = collection;
        ((LinqCollection<T>)proxy)._options = options;
        return proxy;
    }

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) => (targetMethod!.Name, args) switch
    {
        ("get_DocumentSerializer", _) => _collection.Entity.Serializer,
        ("get_CollectionNamespace", _) => _collection.Driver.CollectionNamespace,
        ("get_Database", _) => _collection.Driver.Database,
        ("get_Settings", _) => _collection.Driver.Settings,
        ("Aggregate" or "AggregateAsync", [var pipeline, _, CancellationToken token]) => Generic.Call<object>(
            typeof(LinqCollection<T>),
            nameof(Aggregate),
            targetMethod.GetGenericArguments(),
            this,
            pipeline,
            new Call(targetMethod.Name == "AggregateAsync", token)),
        _ => throw new NotSupportedException($"A LINQ query cannot call {targetMethod.Name} on its collection."),
    };

    private static object Aggregate<TRow>(LinqCollection<T> of, PipelineDefinition<T, TRow> pipeline, Call call) =>
        call.IsAsync ? of.Open(pipeline, call).AsTask() : Call.Result(of.Open(pipeline, call));

    private async ValueTask<IAsyncCursor<TRow>> Open<TRow>(PipelineDefinition<T, TRow> pipeline, Call call)
    {
        var (from, entity) = (_collection, _collection.Entity);
        var rendered = pipeline.Render(new RenderArgs<T>((IBsonSerializer<T>)entity.Serializer, entity.Mapping));
        foreach (var stage in rendered.Documents.TakeWhile(it => it.GetElement(0).Name is "$match" or "$sort"))
        {
            StoredOrder.Require(stage.GetValue("$match", new BsonDocument()).AsBsonDocument, entity.Root);
        }

        var command = new AggregateCommand(
            [.. rendered.Documents.Select(it => EquivalentValues.WidenStage(it, entity))]);
        command = command with { InLargeBatches = entity.Documents.References.Count > 0, Options = _options };

        var reader = new ResultReader<TRow>(from, rendered.OutputSerializer);
        return new DriverCursor<TRow>(await reader.Open(command, call).ConfigureAwait(false));
    }

    private sealed class DriverCursor<TRow>(Cursor<TRow> cursor) : IAsyncCursor<TRow>
    {
        public IEnumerable<TRow>? Current { get; private set; }

        public bool MoveNext(CancellationToken cancellationToken = default) =>
            (Current = Call.Result(cursor.Next(Call.Blocking(cancellationToken)))) is not null;

        public async Task<bool> MoveNextAsync(CancellationToken cancellationToken = default) =>
            (Current = await cursor.Next(Call.Async(cancellationToken)).ConfigureAwait(false)) is not null;

        public void Dispose() => Call.Result(cursor.Close(Call.Blocking(default)));
    }
}
