using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Writing;

/// <summary>
/// The step that every delete ends in, and so the one place for its cascades, callbacks and shard keys.
/// </summary>
/// <param name="Collection">Where to delete.</param>
/// <param name="Query">What to delete. Its limit is 1, or none.</param>
/// <param name="Instance">The entity that the caller has for the one document, if any.</param>
internal sealed record Removal(EntityCollection Collection, FindCommand Query, object? Instance = null)
{
    /// <summary>Whether the documents have to be read before they can be deleted.</summary>
    public bool ReadsFirst => Collection.Entity.Cascades(CascadeType.Delete) || WatchesDeletes(Collection)
        || (Collection.Entity.ShardKey is not null && Query.Limit is not null && Instance is null);

    /// <summary>Deletes the matches, and counts them. What a cascade deletes besides is not counted.</summary>
    public ValueTask<long> Run(Call call)
    {
        Collection.Runtime.Ambient.Scope?.RequireWritable();
        return !ReadsFirst ? Send(Collection, [Request(Collection, Query)], call)
            : Collection.Entity.Cascades(CascadeType.Delete) ? Collection.Runtime.Transactions.Atomically(
                ReadAndDelete, call)
            : ReadAndDelete(call);
    }

    public static WriteModel<EncodedDocument> Request(EntityCollection collection, FindCommand query)
    {
        collection.RequireSendable(query.Filter);
        var (filter, options) = (collection.Entity.Restrict(query.Filter), query.Options.ForWrite());
        return query.Limit is null
            ? new DeleteManyModel<EncodedDocument>(filter) { Collation = options.Collation, Hint = options.Hint }
            : new DeleteOneModel<EncodedDocument>(filter) { Collation = options.Collation, Hint = options.Hint };
    }

    private static bool WatchesDeletes(EntityCollection collection) => collection.Lifecycle.WatchesDeletes;

    private static async ValueTask<long> Send(
        EntityCollection collection,
        List<WriteModel<EncodedDocument>> requests,
        Call call) => requests.Count == 0
        ? 0
        : (await collection.Commands.WriteByFilter(requests, call).ConfigureAwait(false)).DeletedCount;

    private static List<WriteModel<EncodedDocument>> Requests(EntityCollection of, FindCommand query, List<Node> nodes)
    {
        var filters = of.Entity.ShardKey is { } key
            ? nodes.Select(node => WriteModels.Match(of.Entity, node.Id!, key.Match(RawDocuments.Decode(node.Bytes))))
            : IdLookup.Chunks(nodes.Select(node => node.Id!)).Select(ids => Filters.In("_id", ids));
        var limit = of.Entity.ShardKey is null ? (int?)null : 1;
        return [.. filters.Select(these =>
            Request(of, query with { Filter = Filters.And(query.Filter, these), Limit = limit }))];
    }

    // It follows the stored references, which are the truth also for an entity that was edited or never loaded.
    private async ValueTask<long> ReadAndDelete(Call call)
    {
        var graph = new StoredGraph(reference => reference.Cascades(CascadeType.Delete));
        var rows = await Query.OnPrimary().ReadRaw(Collection, call).ConfigureAwait(false);
        var owners = rows.ConvertAll(row => graph.AddRow(Collection, row, isPartial: false));
        await graph.FetchAll(deepest: int.MaxValue, QueryOptions.Primary, call).ConfigureAwait(false);
        var targets = TargetsFirst.Order(graph.Nodes, node => node.Links.Select(graph.TargetOf).OfType<Node>())
            .Except(owners)
            .GroupBy(node => node.Collection)
            .Reverse()
            .ToList();

        var entities = owners.Count > 0 && Instance is not null
            ? [Instance]
            : await Entities(owners, call).ConfigureAwait(false);
        foreach (var group in targets)
        {
            entities.AddRange(await Entities([.. group], call).ConfigureAwait(false));
        }

        var lifecycles = Collection.Runtime.Lifecycles;
        foreach (var entity in entities)
        {
            await lifecycles.Of(entity.GetType()).BeforeDelete.Run(entity, call).ConfigureAwait(false);
        }

        // With no transaction, owners go first, so that no reference dangles if the rest fails.
        var deleted = await Send(Collection, Requests(Collection, Query, owners), call).ConfigureAwait(false);
        foreach (var group in deleted == 0 ? [] : targets)
        {
            await Send(group.Key, Requests(group.Key, new FindCommand([]), [.. group]), call).ConfigureAwait(false);
        }

        foreach (var entity in deleted == 0 ? [] : entities)
        {
            await lifecycles.Of(entity.GetType()).AfterDelete.Run(entity, call).ConfigureAwait(false);
        }

        return deleted;
    }

    private static ValueTask<List<object>> Entities(List<Node> nodes, Call call)
    {
        if (nodes is not [{ Collection: var of }, ..] || !WatchesDeletes(of))
        {
            return new([]);
        }

        IBsonSerializer<object> entities = new WideningSerializer<object>(of.Entity.Serializer);
        return new GraphLoad(of, new FindCommand([]).OnPrimary())
            .Rows(nodes.ConvertAll(node => node.Bytes), entities, call);
    }
}
