using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Writing;

/// <summary>The entities that one save writes: those that were passed in, and those that it cascades to.</summary>
internal sealed class SavePlan
{
    private readonly Dictionary<object, Visit> _visits = new(ReferenceEqualityComparer.Instance);
    private readonly Queue<Visit> _unvisited = new();

    private SavePlan()
    {
    }

    /// <summary>The writes, each after those of its targets.</summary>
    public List<PendingWrite> Writes { get; private set; } = [];

    /// <summary>Whether the writes belong together, because one was reached from another.</summary>
    public bool IsCascade { get; private set; }

    public static ValueTask<SavePlan> For(
        EntityCollection collection,
        IReadOnlyList<object> entities,
        bool insertOnly,
        Call call)
    {
        call.Token.ThrowIfCancellationRequested();
        var plan = new SavePlan();
        var seen = entities.Count > 1 ? new HashSet<object>(entities.Count, ReferenceEqualityComparer.Instance) : null;
        plan.Writes.Capacity = entities.Count;
        for (var index = 0; index < entities.Count; index++)
        {
            if (seen?.Add(entities[index]) != false)
            {
                plan.Writes.Add(new PendingWrite(collection, entities[index], index, insertOnly));
            }
        }

        if (collection.Entity.Cascades(CascadeType.Save))
        {
            plan.Cascade();
        }

        return new(plan);
    }

    /// <summary>Gives every entity its id and version, and serializes it. A failure leaves all as they were.</summary>
    public List<WriteBatch> Encode(DocumentBuffer buffer, bool isAtomic)
    {
        try
        {
            Writes.ForEach(write => write.Identify());
            Writes.ForEach(write => write.Encode(buffer));
            buffer.Seal();
            var batches = (IsCascade && !isAtomic ? InOrder() : ByCollection()).ToList();
            Writes.ForEach(write => write.Remember());
            return batches;
        }
        catch
        {
            Restore(keepIds: false);
            throw;
        }
    }

    public void Restore(bool keepIds) => Writes.ForEach(write => write.Restore(keepIds));

    private void Cascade()
    {
        Writes.ForEach(write => Reach(write.Entity, write.Collection, write.Index).Write = write);
        while (_unvisited.TryDequeue(out var visit))
        {
            var references = new ReferenceWriter(visit.Collection, visit.Entity, isDraft: true);
            var draft = Draft(references, visit);
            visit.Write ??= IsUnchanged(visit, draft) ? null : new(visit.Collection, visit.Entity, visit.Index, false);
            visit.Targets =
                references.Cascaded.ConvertAll(target => Reach(target.Entity, target.Collection, visit.Index));
        }

        var order = TargetsFirst.Order(_visits.Values, visit => visit.Targets);
        IsCascade = order.Exists(visit => visit.Targets.Exists(target => target != visit && target.Write is not null));
        Writes = [.. order.Select(visit => visit.Write).OfType<PendingWrite>()];
        IsCascade &= Writes.Count > 1;
    }

    private static byte[] Draft(ReferenceWriter references, Visit visit)
    {
        try
        {
            return references.Draft();
        }
        catch (MappingException error)
        {
            error.In(visit.Collection.Name, null);
            throw;
        }
    }

    private static bool IsUnchanged(Visit visit, byte[] draft) =>
        visit.Collection.Entity.Mapping.States.Find(visit.Entity)?.Fingerprint is { } loaded
        && loaded.AsSpan().SequenceEqual(Tracking.Fingerprint(draft));

    private Visit Reach(object entity, EntityCollection collection, int index)
    {
        if (!_visits.TryGetValue(entity, out var visit))
        {
            _visits.Add(entity, visit = new Visit(entity, collection, index));
            _unvisited.Enqueue(visit);
        }

        return visit;
    }

    private IEnumerable<WriteBatch> ByCollection() => !IsCascade
        ? [new WriteBatch(Writes, isOrdered: false)]
        : Writes.GroupBy(write => write.Place).Select(writes => new WriteBatch([.. writes], isOrdered: false));

    // With no transaction, an entity may be written only once its targets have been.
    private IEnumerable<WriteBatch> InOrder()
    {
        var heights = new Dictionary<Visit, int>();
        foreach (var visit in TargetsFirst.Order(_visits.Values, visit => visit.Targets))
        {
            heights[visit] = 1 + visit.Targets.Select(each => heights.GetValueOrDefault(each)).DefaultIfEmpty().Max();
        }

        var runs = new List<List<PendingWrite>>();
        foreach (var write in Writes.OrderBy(write => heights[_visits[write.Entity]]).ThenBy(write => write.Place))
        {
            if (runs.Count == 0 || runs[^1][0].Place != write.Place)
            {
                runs.Add([]);
            }

            runs[^1].Add(write);
        }

        return runs.Select(run => new WriteBatch(run, isOrdered: true));
    }

    private sealed class Visit(object entity, EntityCollection collection, int index)
    {
        public object Entity { get; } = entity;

        public EntityCollection Collection { get; } = collection;

        /// <summary>The place of the passed entity from which this one was reached.</summary>
        public int Index { get; } = index;

        /// <summary>Null for a target that has not changed, which only leads on to others.</summary>
        public PendingWrite? Write { get; set; }

        public List<Visit> Targets { get; set; } = [];
    }
}
