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

        var remainders = model.Documents.Remainders;
        if (remainders.Of(before) is { } remainder && remainders.Of(after.Entity) is null)
        {
            remainders.Keep(after.Entity, remainder);
        }

        var earlier = new PendingWrite(after.Collection, before, index: 0, SaveMode.Update);
        var known = earlier.State ?? new EntityState();
        after.SetState(known with
        {
            Id = model.Id.Member.GetValue(after.Entity),
            IsIdAccepted = true,
            IsStored = true,
            Place = after.Place,
            ShardKey = known.ShardKey ?? model.ShardKey?.Match(BsonBytes.Decode(earlier.Drafted())),
            Snapshot = earlier.Baseline ?? new Snapshot(earlier.Drafted()),
            Unconfirmed = own?.Unconfirmed,
        });
    }
}
