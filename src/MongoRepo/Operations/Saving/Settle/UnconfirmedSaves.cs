using MongoDB.Driver;
using MongoRepo.Mapping.Instances;
using MongoRepo.Operations.Saving.Encode;

namespace MongoRepo.Operations.Saving.Settle;

/// <summary>
/// The versioned saves that failed, but may have arrived or may yet do so. Their entities have the old version, which
/// the next write would take for a conflict with somebody else; so that one first finds out.
/// </summary>
internal static class UnconfirmedSaves
{
    /// <summary>Puts back the entity of a write that may yet arrive.</summary>
    public static void UndoAndNote(PendingWrite write)
    {
        var (model, entity) = (write.Model, write.Entity);
        if (model.Version is not { } version)
        {
            write.Undo(mayHaveHappened: true);
            return;
        }

        write.Document = write.Document.Detach();
        var changes = WrittenFields.Of(write);
        write.Update?.Changes = changes;
        var (request, sent) = (WriteRequests.For(write, isAlone: true), version.Member.GetValue(entity));
        write.Undo(mayHaveHappened: true);

        var before = write.Kind == WriteKind.Update ? write.Update!.ExpectedVersion : version.Of(entity);
        var unconfirmed = new UnconfirmedSave(write.Place, write.StoredId, request, changes, before, sent);
        model.Mapping.States.Set(entity, write.StateOrEmpty() with { Unconfirmed = unconfirmed });
    }

    /// <summary>Whether the entity has such a save, and still has the version that it was left with.</summary>
    public static bool Concerns(PendingWrite next) =>
        next is { Model.Version: { } version, Mode: not (SaveMode.Insert or SaveMode.InsertInOrder) }
        && Of(next) is { } unconfirmed
        && unconfirmed.Place == next.Place && unconfirmed.VersionBefore == version.Of(next.Entity);

    /// <summary>Gives each entity the version of its earlier save, if that is what is stored.</summary>
    public static async ValueTask Resolve(IEnumerable<PendingWrite> next, Call call)
    {
        foreach (var group in next.Where(Concerns).GroupBy(write => write.Collection).ToList())
        {
            // In a transaction, a write that arrives after the read is a conflict for which the work is repeated.
            var canArriveLater = group.Key.Runtime.Ambient.Transaction is not null;
            var saves = group.Select(write => Of(write)!).ToList();
            if (!canArriveLater)
            {
                await Repeat(group.Key, saves, call).ConfigureAwait(false);
            }

            var stored = await UnknownOutcome.Read(group.Key, saves.Select(it => it.Id), call).ConfigureAwait(false);
            foreach (var (write, save) in group.Zip(saves))
            {
                // That is no change of the present save, so its journal must not take it back.
                var hasArrived = UnknownOutcome.HasArrived(save.Changes, stored.GetValueOrDefault(save.Id));
                if (hasArrived)
                {
                    write.Model.Version!.Member.SetValue(write.Entity, save.VersionSent);
                }

                if (hasArrived || !canArriveLater)
                {
                    write.Model.Mapping.States.Set(write.Entity, write.StateOrEmpty() with { Unconfirmed = null });
                }
            }
        }
    }

    private static UnconfirmedSave? Of(PendingWrite write) => write.Model.StateOf(write.Entity)?.Unconfirmed;

    // Only one copy of a write can match its version. Once this one is answered, the first can no longer arrive.
    private static async ValueTask Repeat(EntityCollection collection, List<UnconfirmedSave> saves, Call call)
    {
        try
        {
            var requests = saves.ConvertAll(save => save.Request);
            await collection.Commands.Write(requests, isOrdered: false, call).ConfigureAwait(false);
        }
        catch (MongoBulkWriteException error) when (error.WriteConcernError is null)
        {
            // The first copy, or another caller, was earlier. The document will show which.
        }
    }
}
