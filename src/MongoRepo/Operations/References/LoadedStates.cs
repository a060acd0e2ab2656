using MongoRepo.Mapping;
using MongoRepo.Mapping.Changes;
using MongoRepo.Mapping.Encoded;
using MongoRepo.Mapping.Instances;

namespace MongoRepo.Operations.References;

/// <summary>Notes what later saves need to know of a loaded entity: where it is stored, and what it was.</summary>
internal static class LoadedStates
{
    public static void Note(Node node)
    {
        var (collection, instance) = (node.Collection, node.Instance!);
        var model = collection.Entity.Of(instance);
        if (collection.Runtime.Ambient.Transaction is { RepeatsSaves: true } retry && node.Id is not null)
        {
            retry.SavedContents.NoteFresh(collection.Place, model.Id.Canonical(node.Id));
        }

        if (collection.Entity.NeedsState || model.KeepsSnapshot || !model.ShowsStored(instance)
            || node.DecoratedReferences is not null || node.IsPartial)
        {
            model.Mapping.States.Set(instance, new EntityState
            {
                Id = model.Id.Member.GetValue(instance),
                IsIdAccepted = node.Id is not null,
                IsStored = node.Id is not null,
                IsPartial = node.IsPartial,
                Place = collection.Place,
                StoredId = node.Id,
                ShardKey = node.IsPartial ? null : model.ShardKey?.Match(BsonBytes.Decode(node.Bytes)),
                DecoratedReferences = node.DecoratedReferences,
            });
        }
    }

    /// <summary>Call once all the entities are noted: a snapshot includes where the entity's targets are.</summary>
    public static void TakeSnapshot(Node node)
    {
        var (collection, instance) = (node.Collection, node.Instance!);
        var model = collection.Entity.Of(instance);
        if (!model.KeepsSnapshot || model.StateOf(instance) is not { IsPartial: false } state
            || Snapshot.TryEncode(new ReferenceWriter(collection, instance, isDraft: true).Encode) is not { } encoded)
        {
            return;
        }

        var transaction = collection.Runtime.Ambient.Transaction;
        var snapshot = new Snapshot(encoded)
        {
            Stored = !model.IsTracked ? null : encoded.AsSpan().SequenceEqual(node.Bytes) ? encoded : node.Bytes,
            UnsavedPaths = ChangedByCallbacks(model, state.Snapshot, encoded),
            Deletions = collection.Deletions.Count,
            LoadedIn = transaction is { HasEnded: false } && transaction.MayHaveWrittenTo(collection.Place)
                ? transaction.Outcome
                : null,
        };
        model.Mapping.States.Set(instance, state with { Snapshot = snapshot });
    }

    // They are no reason to write, or every save would. But they go with the next change, which may build on them.
    private static List<string[]> ChangedByCallbacks(EntityModel model, Snapshot? before, byte[] after) =>
        before is null ? [] : [.. FieldChange.PathsOf(new ChangeDetector(model, before).Detect(after))];
}
