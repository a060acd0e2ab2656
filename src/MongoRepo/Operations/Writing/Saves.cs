using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Writing;

/// <summary>Saves and inserts entities: all are prepared and serialized, then sent in one bulk write.</summary>
internal static class Saves
{
    public static async ValueTask<T> Save<T>(this EntityCollection collection, T entity, bool insertOnly, Call call)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(entity);
        await Run(collection, [new PendingWrite(collection, entity, 0)], insertOnly, call).ConfigureAwait(false);
        return entity;
    }

    public static async ValueTask<List<T>> SaveAll<T>(
        this EntityCollection collection,
        IEnumerable<T> entities,
        bool insertOnly,
        Call call)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(entities);
        var all = entities.ToList();
        var seen = new HashSet<object>(all.Count, ReferenceEqualityComparer.Instance);
        var writes = new List<PendingWrite>(all.Count);
        foreach (var (index, entity) in all.Index())
        {
            if (seen.Add(entity ?? throw new ArgumentException($"Entity {index} is null.", nameof(entities))))
            {
                writes.Add(new PendingWrite(collection, entity, index));
            }
        }

        if (writes.Count > 0)
        {
            await Run(collection, writes, insertOnly, call).ConfigureAwait(false);
        }

        return all;
    }

    private static async ValueTask Run(
        EntityCollection collection,
        List<PendingWrite> writes,
        bool insertOnly,
        Call call)
    {
        call.Token.ThrowIfCancellationRequested();
        using var buffer = new DocumentBuffer();
        WriteBatch batch;
        try
        {
            foreach (var write in writes)
            {
                write.Identify(insertOnly);
                write.RaiseVersion();
                write.Encode(buffer);
            }

            buffer.Seal();
            batch = new WriteBatch(collection, writes);
        }
        catch
        {
            writes.ForEach(write => write.Restore());
            throw;
        }

        await batch.Send(call).ConfigureAwait(false);
        writes.ForEach(NoteCaughtFields);
    }

    // What a catch-all member or a custom serializer has written, it may remove again by the next save.
    private static void NoteCaughtFields(PendingWrite write)
    {
        var documents = write.Model.Documents;
        if (documents.Model.CatchAll is not null || write.Model.HasCustomSerializer)
        {
            var remainder = documents.Remainders.Of(write.Entity) ?? new Remainder();
            remainder.Caught = write.Document.Decode();
            documents.Remainders.Keep(write.Entity, remainder);
        }
    }
}
