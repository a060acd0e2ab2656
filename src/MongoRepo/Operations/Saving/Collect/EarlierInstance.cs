using MongoRepo.Lifecycle;
using MongoRepo.Mapping.Encoded;
using MongoRepo.Mapping.Instances;
using MongoRepo.Operations.Saving.Send;

namespace MongoRepo.Operations.Saving.Collect;

/// <summary>
/// Prepares <c>UpdateAsync(before, after)</c>. The copy takes over all that is known of the earlier instance, which
/// becomes its snapshot. From there on, it is saved like a tracked entity.
/// </summary>
internal static class EarlierInstance
{
    public static void HandOver(object before, PendingWrite after)
    {
        var (model, own) = (after.Model, after.State);
        WriteCollector.RefusePartial(model, before);
        WriteCollector.RefusePartial(after);

        // This call repeats one that failed, and the copy knows best how far that came.
        if (after.Snapshot is { IsInDoubt: true })
        {
            return;
        }

        foreach (var stamp in model.Stamps.Where(member => Audit.IsUnset(member.GetValue(after.Entity))))
        {
            after.SetMember(stamp, stamp.GetValue(before));
        }

        if (model.Version is { } version && version.Of(before) != version.Of(after.Entity))
        {
            throw WriteConflicts.Of(after, WriteConflicts.TwoVersions(after.Collection, model));
        }

        // Either may be the loaded one, and what it has kept of its document is no difference.
        var remainders = model.Documents.Remainders;
        remainders.Share(before, after.Entity);
        remainders.Share(after.Entity, before);

        // This stays out of the journal. After a failure or a rollback, the copy has to know what it has yet to write.
        var earlier = new PendingWrite(after.Collection, before, index: 0, SaveMode.Update);
        var known = earlier.State ?? new EntityState();
        model.Mapping.States.Set(after.Entity, known with
        {
            Id = model.Id.Member.GetValue(after.Entity),
            IsIdAccepted = true,
            IsStored = true,
            Place = after.Place,
            ShardKey = known.ShardKey ?? model.ShardKey?.Match(BsonBytes.Decode(earlier.Drafted())),
            Snapshot = earlier.Snapshot ?? new Snapshot(earlier.Drafted()),
            Unconfirmed = own?.Unconfirmed,
        });
    }
}
