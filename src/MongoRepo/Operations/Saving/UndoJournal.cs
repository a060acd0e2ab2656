using MongoRepo.Mapping;
using MongoRepo.Mapping.Changes;
using MongoRepo.Mapping.Instances;

namespace MongoRepo.Operations.Saving;

/// <summary>One change that a save has made in an entity, and the change before it.</summary>
internal abstract record JournalEntry
{
    public JournalEntry? Earlier { get; init; }
}

/// <summary>
/// Every change that a save makes in an entity or its state goes through here, so that a refusal, a failure or a
/// rollback can put the entity back.
/// </summary>
internal static class UndoJournal
{
    // It is the whole journal of most new entities, so they share it.
    private static readonly IdGenerated FirstAndFromDefault = new(Empty: null);

    public static void GenerateId(this PendingWrite write)
    {
        var empty = write.Model.Id.Assign(write.Entity);
        write.Journal = (empty, write.Journal) is (null, null)
            ? FirstAndFromDefault
            : new IdGenerated(empty) { Earlier = write.Journal };
    }

    public static bool HasGeneratedId(this PendingWrite write)
    {
        var entry = write.Journal;
        while (entry is not (null or IdGenerated))
        {
            entry = entry.Earlier;
        }

        return entry is not null;
    }

    /// <param name="write">The entity.</param>
    /// <param name="member">Its member.</param>
    /// <param name="value">The new value.</param>
    /// <param name="isCreation">Whether the value is stored only if the write turns out to be an insert.</param>
    public static void SetMember(this PendingWrite write, MemberModel member, object? value, bool isCreation = false)
    {
        write.Journal = new MemberSet(member, member.GetValue(write.Entity), isCreation) { Earlier = write.Journal };
        member.SetValue(write.Entity, value);
    }

    /// <summary>The entity's state, or a first one, to be changed and given to <see cref="SetState"/>.</summary>
    public static EntityState StateOrEmpty(this PendingWrite write) =>
        write.Model.StateOf(write.Entity) ?? new EntityState { Id = write.Model.Id.Member.GetValue(write.Entity) };

    public static void SetState(this PendingWrite write, EntityState state)
    {
        var states = write.Model.Mapping.States;
        write.Journal = new StateSet(states.Find(write.Entity)) { Earlier = write.Journal };
        states.Set(write.Entity, state);
    }

    /// <summary>Takes back the created values of an upsert that turned out to be an update.</summary>
    public static void UndoCreation(this PendingWrite write)
    {
        for (var entry = write.Journal; entry is not null; entry = entry.Earlier)
        {
            if (entry is MemberSet { IsCreation: true } set)
            {
                set.Member.SetValue(write.Entity, set.Before);
            }
        }
    }

    /// <param name="write">The entity to put back.</param>
    /// <param name="mayHaveHappened">
    /// The write may have arrived, or may yet. The entity then keeps a generated id, so that a second save cannot
    /// make a duplicate, and its snapshot notes what is no longer certain.
    /// </param>
    public static void Undo(this PendingWrite write, bool mayHaveHappened = false)
    {
        if (write.IsUndone)
        {
            return;
        }

        var (model, entity) = (write.Model, write.Entity);
        var uncertainBefore = mayHaveHappened ? write.Snapshot?.UnsavedPaths : null;
        for (var entry = write.Journal; entry is not null; entry = entry.Earlier)
        {
            switch (entry)
            {
                case MemberSet set:
                    set.Member.SetValue(entity, set.Before);
                    break;
                case StateSet set:
                    model.Mapping.States.Set(entity, set.Before);
                    break;
                case IdGenerated generated when !mayHaveHappened:
                    model.Id.Unassign(entity, generated.Empty);
                    break;
            }
        }

        (write.Journal, write.IsUndone) = (null, true);
        if (mayHaveHappened && !write.IsSkipped && write.State is { Snapshot: { } snapshot } state)
        {
            // Several saves of one transaction are undone last to first, and each adds its own paths.
            var paths = FieldChange.PathsOf(write.Update?.Changes ?? []).Concat(uncertainBefore ?? []);
            var inDoubt = snapshot with { IsInDoubt = true, UnsavedPaths = [.. paths] };
            model.Mapping.States.Set(entity, state with { Snapshot = inDoubt });
        }
    }

    private sealed record IdGenerated(object? Empty) : JournalEntry;

    private sealed record MemberSet(MemberModel Member, object? Before, bool IsCreation) : JournalEntry;

    private sealed record StateSet(EntityState? Before) : JournalEntry;
}
