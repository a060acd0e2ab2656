using MongoDB.Bson;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Writing;

/// <summary>The step that every delete ends in, and so the one place where deletes cascade.</summary>
internal static class Removal
{
    /// <summary>Deletes one match or all, and counts them. What a cascade deletes besides is not counted.</summary>
    public static ValueTask<long> Remove(this EntityCollection collection, BsonDocument filter, bool many, Call call)
    {
        collection.Runtime.Ambient.Scope?.RequireWritable();
        return collection.Entity.Cascades(CascadeType.Delete)
            ? collection.Runtime.Transactions.Atomically(inside => Cascade(collection, filter, many, inside), call)
            : collection.Commands.Delete(filter, many, call);
    }

    // It follows the stored references, which are the truth also for an entity that was edited or never loaded.
    private static async ValueTask<long> Cascade(EntityCollection collection, BsonDocument filter, bool many, Call call)
    {
        var find = new FindCommand(filter) { Limit = many ? null : 1, Options = QueryOptions.Primary };
        var graph = new StoredGraph(reference => reference.Cascades(CascadeType.Delete));
        var rows = await find.ReadRaw(collection, call).ConfigureAwait(false);
        var owners = rows.ConvertAll(row => graph.AddRow(collection, row, isPartial: false));
        await graph.FetchAll(deepest: int.MaxValue, QueryOptions.Primary, call).ConfigureAwait(false);

        // With no transaction, owners go first, so that no reference dangles if the rest fails.
        var deleted = await Delete(collection, filter, owners, call).ConfigureAwait(false);
        var targets = deleted == 0 ? [] : graph.Nodes.Skip(owners.Count);
        foreach (var group in targets.GroupBy(node => node.Collection))
        {
            await Delete(group.Key, [], group, call).ConfigureAwait(false);
        }

        return deleted;
    }

    private static async ValueTask<long> Delete(
        EntityCollection collection,
        BsonDocument filter,
        IEnumerable<Node> nodes,
        Call call)
    {
        var deleted = 0L;
        foreach (var ids in IdLookup.Chunks(nodes.Select(node => node.Id!)))
        {
            var these = Filters.And(filter, Filters.In("_id", ids));
            deleted += await collection.Commands.Delete(these, many: true, call).ConfigureAwait(false);
        }

        return deleted;
    }
}
