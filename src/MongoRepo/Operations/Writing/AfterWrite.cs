using MongoDB.Bson;
using MongoRepo.Lifecycle;
using MongoRepo.Mapping;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.Writing;

/// <summary>Finishes the entities that have been written.</summary>
internal static class AfterWrite
{
    public static async ValueTask Finish(List<PendingWrite> writes, Call call)
    {
        if (TakeBackCreation(writes) is { Count: > 0 } updated)
        {
            foreach (var group in updated.Where(LacksCreatedValues).GroupBy(write => write.Collection))
            {
                await ReadCreatedValues(group.Key, [.. group], call).ConfigureAwait(false);
            }
        }

        foreach (var write in writes)
        {
            if (!write.IsRestored)
            {
                write.NoteWritten(hasChanged: KeptItsCreation(write));
            }
        }

        foreach (var write in writes)
        {
            if (!write.IsRestored)
            {
                await write.Lifecycle.AfterSave.Run(write.Entity, call).ConfigureAwait(false);
            }
        }
    }

    /// <summary>Only an insert stores created values, so the entities that were updated give theirs up again.</summary>
    public static List<PendingWrite> TakeBackCreation(List<PendingWrite> writes)
    {
        var updated = writes.FindAll(KeptItsCreation);
        updated.ForEach(write => write.UndoCreation());
        return updated;
    }

    /// <summary>Sets members to what a document has stored for them.</summary>
    public static void Adopt(PendingWrite write, IEnumerable<MemberModel> members, BsonDocument stored)
    {
        foreach (var member in members.Where(member => member.Serializer is not IReferenceSerializer))
        {
            if (stored.TryGetValue(member.FieldName, out var value))
            {
                write.Change(member, BsonValues.To(member.Serializer, value));
            }
        }
    }

    private static bool KeptItsCreation(PendingWrite write) =>
        write is { Kind: not WriteKind.Insert, WasUpserted: false, IsRestored: false, Audit.Created.Count: > 0 };

    // The entity was built by the application, and not loaded.
    private static bool LacksCreatedValues(PendingWrite write)
    {
        var unset = write.Audit.Created.Where(member => Audit.IsUnset(member.GetValue(write.Entity))).ToList();
        return unset.Count == write.Audit.Created.Count || unset.Exists(it => it.Mark<CreatedDateAttribute>() != null);
    }

    private static async ValueTask ReadCreatedValues(EntityCollection collection, List<PendingWrite> writes, Call call)
    {
        var id = collection.Entity.Id;
        var byId = writes.SelectMany(write => id.FormsOf(write.StoredId), (write, form) => (write, form))
            .ToLookup(each => each.form, each => each.write);
        var fields = writes.SelectMany(write => write.Audit.Created).Select(member => member.FieldName).Distinct();
        foreach (var ids in IdLookup.Chunks(byId.Select(each => each.Key)))
        {
            var find = new FindCommand(Filters.In("_id", ids))
            {
                Projection = new BsonDocument(fields.Select(field => new BsonElement(field, 1))),
                Options = QueryOptions.Primary,
            };
            foreach (var stored in await find.ReadStored(collection, call).ConfigureAwait(false))
            {
                byId[stored["_id"]].ToList().ForEach(write => Adopt(write, write.Audit.Created, stored));
            }
        }
    }
}
