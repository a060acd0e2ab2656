using System.Collections.Concurrent;
using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Operations;

namespace MongoRepo.Indexes;

/// <summary>Makes a container's declared indexes, once for each collection, and outside any transaction.</summary>
/// <param name="isAutomatic">Whether a collection's first use makes them.</param>
/// <param name="timeout">How long one collection may take.</param>
internal sealed class IndexKeeper(bool isAutomatic, TimeSpan timeout) : IDeclaredIndexes
{
    private const int Unauthorized = 13;

    private readonly ConcurrentDictionary<EntityModel, List<BsonDocument>> _declared = new();
    private readonly ConcurrentDictionary<(string Database, string Name), Progress> _progress = new();
    private readonly ConcurrentDictionary<EntityCollection, bool> _ready = new();
    private readonly AsyncLocal<bool> _isPostponed = new();

    /// <summary>Set inside an async method, it keeps first uses there from making indexes.</summary>
    public bool IsPostponed
    {
        get => _isPostponed.Value;
        set => _isPostponed.Value = value;
    }

    public void Check(EntityModel entity) => DeclaredFor(entity);

    public ValueTask BeforeUse(EntityCollection collection, Call call)
    {
        if (!isAutomatic || _ready.ContainsKey(collection))
        {
            return default;
        }

        if (DeclaredFor(collection.Entity).Count == 0 || IsDone(collection))
        {
            _ready[collection] = true;
            return default;
        }

        return IsPostponed ? default : Ensure(collection, again: false, call);
    }

    public IEnumerable<string>? FieldsOf(EntityCollection collection, string? indexName) =>
        DeclaredFor(collection.Entity)
        .Find(index => IndexDeclarations.NameOf(index) == indexName)?["key"].AsBsonDocument.Names;

    /// <summary>A collection that was dropped needs its indexes again.</summary>
    public void Forget(EntityCollection collection)
    {
        ProgressOf(collection).Done.Clear();
        _ready.Clear();
    }

    public async ValueTask<List<IndexInfo>> List(EntityCollection collection, Call call) => IndexComparison.Compare(
        DeclaredFor(collection.Entity), await Existing(collection, call).ConfigureAwait(false));

    public async ValueTask Ensure(EntityCollection collection, bool again, Call call)
    {
        var progress = ProgressOf(collection);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(call.Token);
        limit.CancelAfter(timeout);
        var limited = call with { Token = limit.Token };
        try
        {
            await limited.Enter(progress.Turn).ConfigureAwait(false);
            try
            {
                if (again || !IsDone(collection))
                {
                    await Create(collection, limited).ConfigureAwait(false);
                    progress.Done[collection.Entity.RootType] = true;
                }
            }
            finally
            {
                progress.Turn.Release();
            }
        }
        catch (OperationCanceledException error) when (!call.Token.IsCancellationRequested)
        {
            throw new TimeoutException(
                $"The indexes of '{collection.Name}' were not ready within {timeout}. A large build goes on in the " +
                "server: try again later, or raise MongoRepoOptions.IndexTimeout.",
                error);
        }
    }

    private static async ValueTask<List<BsonDocument>> Existing(EntityCollection collection, Call call)
    {
        var indexes = collection.Driver.Indexes;
        using var cursor = call.IsAsync
            ? await indexes.ListAsync(call.Token).ConfigureAwait(false)
            : indexes.List(call.Token);
        return call.IsAsync ? await cursor.ToListAsync(call.Token).ConfigureAwait(false) : cursor.ToList(call.Token);
    }

    private List<BsonDocument> DeclaredFor(EntityModel entity) => _declared.GetOrAdd(entity, IndexDeclarations.Of);

    private bool IsDone(EntityCollection collection) =>
        ProgressOf(collection).Done.ContainsKey(collection.Entity.RootType);

    private Progress ProgressOf(EntityCollection collection) =>
        _progress.GetOrAdd((collection.Database, collection.Name), _ => new Progress(new(1), new()));

    // Indexes that are listed are asked for too: the server then waits for another process that is still building one.
    private async ValueTask Create(EntityCollection collection, Call call)
    {
        var indexes = (await List(collection, call).ConfigureAwait(false)).FindAll(index => index.Declared is not null);
        if (indexes.FindAll(index => index.State == IndexState.Conflicting) is { Count: > 0 } conflicts)
        {
            throw new IndexConflictException(string.Join(Environment.NewLine, conflicts.Select(index =>
                $"In '{collection.Name}', the index '{index.Name}' is declared as {index.Declared}, but exists as " +
                $"{index.Existing}. Drop it in a migration, or change the attribute.")));
        }

        var definitions =
            indexes.Select(it => it.Existing ?? new BsonDocument(it.Declared!.Elements).Set("name", it.Name));
        var command =
            new BsonDocument { { "createIndexes", collection.Name }, { "indexes", new BsonArray(definitions) } };
        try
        {
            _ = indexes.Count == 0 ? null : await collection.Driver.Database.Run(command, call).ConfigureAwait(false);
        }
        catch (MongoCommandException error) when (error.Code == Unauthorized
            && indexes.TrueForAll(it => it.Existing != null))
        {
            // A user who may only read needs nothing more than that they exist.
        }
        catch (MongoCommandException error) when (error.Code == DuplicateKeys.Code)
        {
            throw DuplicateKeys.Explain(
                collection, error.Message, "Remove the duplicates in a migration, so that it can be built.");
        }
    }

    private sealed record Progress(SemaphoreSlim Turn, ConcurrentDictionary<Type, bool> Done);
}
