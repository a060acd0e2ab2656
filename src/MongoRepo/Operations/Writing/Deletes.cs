using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.Writing;

/// <summary>Every way to delete documents.</summary>
internal static class Deletes
{
    public static async ValueTask<bool> Delete(this EntityCollection collection, object entity, Call call)
    {
        ArgumentNullException.ThrowIfNull(entity);
        var model = collection.Entity.Of(entity);
        if (model.IsNew(entity))
        {
            return false;
        }

        var id = model.Id.StoredValueOf(entity);
        var version = model.Version?.Of(entity) ?? 0;
        if (await collection.DeleteOne(WriteModels.Match(model, id, version), call).ConfigureAwait(false))
        {
            // A cascade must not take it for a stored entity that has not changed.
            var state = model.Mapping.States.Find(entity);
            model.Mapping.States.Set(entity, state is null ? null : state with { Fingerprint = null });
            collection.Runtime.Ambient.Transaction?.OnRollback(_ => model.Mapping.States.Set(entity, state));
            return true;
        }

        var anyVersion = new FindCommand(model.Id.Match(id)) { Options = QueryOptions.Primary };
        if (model.Version is null || !await anyVersion.Exists(collection, call).ConfigureAwait(false))
        {
            return false;
        }

        var stale = Refusal.Stale(model.Type, collection.Name, version);
        stale.Failures = [new EntityFailure(entity, 0, stale)];
        throw stale;
    }

    public static async ValueTask<bool> DeleteOne(this EntityCollection collection, BsonDocument filter, Call call) =>
        await collection.Remove(filter, many: false, call).ConfigureAwait(false) > 0;

    /// <summary>Deletes what a query finds, honouring its order and limit, and counts it.</summary>
    public static async ValueTask<long> DeleteMany(this EntityCollection collection, FindCommand query, Call call)
    {
        if (query.Limit is null)
        {
            return await collection.Remove(query.Filter, many: true, call).ConfigureAwait(false);
        }

        var ids = await OnPrimary(query).ReadIds(collection, call).ConfigureAwait(false);
        return await DeleteAmong(collection, query, ids, call).ConfigureAwait(false);
    }

    /// <summary>Deletes what a query finds, and gives the entities. One that cannot be read stops it first.</summary>
    public static async ValueTask<List<T>> DeleteAndRead<T>(this ResultReader<T> reader, FindCommand query, Call call)
    {
        var collection = reader.Collection;
        var found = await reader.ReadAll(OnPrimary(query), call).ConfigureAwait(false);
        var ids = found.Select(entity => collection.Entity.Id.StoredValueOf(entity!));
        await DeleteAmong(collection, query, ids.SelectMany(collection.Entity.Id.FormsOf), call).ConfigureAwait(false);
        return found;
    }

    /// <summary>Deletes the one match and gives it. Of many callers at once, only one gets each entity.</summary>
    public static async ValueTask<T?> DeleteAndReadOne<T>(
        this ResultReader<T> reader,
        FindCommand query,
        string asker,
        Call call)
    {
        var collection = reader.Collection;
        while (await reader.ReadOne(OnPrimary(query), asker, call).ConfigureAwait(false) is { } found)
        {
            var itself = collection.Entity.Id.Match(collection.Entity.Id.StoredValueOf(found));
            if (await collection.DeleteOne(Filters.And(query.Filter, itself), call).ConfigureAwait(false))
            {
                return found;
            }
        }

        return default;
    }

    private static FindCommand OnPrimary(FindCommand query) =>
        query with { Options = query.Options with { ReadPreference = ReadPreference.Primary } };

    // The filter applies again, so a document that has stopped matching since it was found is left alone.
    private static async ValueTask<long> DeleteAmong(
        EntityCollection collection,
        FindCommand query,
        IEnumerable<BsonValue> ids,
        Call call)
    {
        var deleted = 0L;
        foreach (var chunk in IdLookup.Chunks(ids))
        {
            var filter = Filters.And(query.Filter, Filters.In("_id", chunk));
            deleted += await collection.Remove(filter, many: true, call).ConfigureAwait(false);
        }

        return deleted;
    }
}
