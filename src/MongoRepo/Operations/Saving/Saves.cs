using System.Runtime.CompilerServices;
using MongoRepo.Errors;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Saving;

/// <summary>Every way to save, insert and update entities. Each checks its arguments, and starts a save.</summary>
internal static class Saves
{
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public static async ValueTask<T> Save<T>(this EntityCollection collection, T entity, SaveMode mode, Call call)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(entity);
        await SaveOperation.Run([new(collection, entity, index: 0, mode)], before: null, call).ConfigureAwait(false);
        return entity;
    }

    public static ValueTask<List<T>> SaveAll<T>(
        this EntityCollection collection, IEnumerable<T> entities, SaveMode mode, Call call)
        where T : class => SaveAll(ListOf(entities), _ => collection, mode, call);

    /// <summary>Saves each entity in the collection that is given for its index.</summary>
    public static async ValueTask<List<T>> SaveAll<T>(
        List<T> entities, Func<int, EntityCollection> collectionOf, SaveMode mode, Call call)
        where T : class
    {
        var writes = new List<PendingWrite>(entities.Count);
        for (var index = 0; index < entities.Count; index++)
        {
            writes.Add(new PendingWrite(collectionOf(index), entities[index], index, mode));
        }

        if (writes.Count > 0)
        {
            await SaveOperation.Run(writes, before: null, call).ConfigureAwait(false);
        }

        return entities;
    }

    public static async ValueTask<T> SaveDifferences<T>(this EntityCollection collection, T before, T after, Call call)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(before);
        ArgumentNullException.ThrowIfNull(after);
        if (Mismatch(collection, before, after) is { } fault)
        {
            throw new ArgumentException(fault, nameof(after));
        }

        var write = new PendingWrite(collection, after, index: 0, SaveMode.UpdateDifferences);
        await SaveOperation.Run([write], before, call).ConfigureAwait(false);
        return after;
    }

    public static List<T> ListOf<T>(IEnumerable<T> entities)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(entities);
        var all = entities.ToList();
        var index = all.FindIndex(entity => entity is null);
        return index < 0 ? all : throw new ArgumentException($"Entity {index} is null.", nameof(entities));
    }

    private static string? Mismatch(EntityCollection collection, object before, object after)
    {
        var model = collection.Entity.Of(after);
        if (before.GetType() != after.GetType())
        {
            return $"The {before.GetType().Display()} would become a {after.GetType().Display()}, but an update " +
                "never changes the stored type. Use SaveAsync.";
        }

        if (!model.Id.StoredValueOf(before).Equals(model.Id.StoredValueOf(after)))
        {
            return "The two entities have different ids. Pass the loaded entity, and a copy of it with the changes.";
        }

        // A record that is passed twice is one that needed no copy. Any other class has been changed in place.
        return ReferenceEquals(before, after) && !model.Type.IsRecord()
            ? "The two entities are one instance, which cannot differ from itself. Change a copy, or use " +
                "UpdateAsync(entity)."
            : null;
    }
}
