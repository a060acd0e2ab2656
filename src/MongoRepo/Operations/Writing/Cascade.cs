using MongoDB.Bson;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Writing;

/// <summary>Follows the references of one save to the targets that are new or have changed.</summary>
internal sealed class Cascade
{
    private readonly Dictionary<object, Visit> _visits = new(ReferenceEqualityComparer.Instance);
    private readonly Queue<Visit> _unvisited = new();
    private List<Visit> _order = [];

    /// <summary>Whether some write was reached through a reference.</summary>
    public bool LinksWrites { get; private set; }

    /// <summary>The given writes and those that they lead to, each after its targets.</summary>
    public async ValueTask<List<PendingWrite>> From(List<PendingWrite> roots, Call call)
    {
        roots.ForEach(write => Reach(write.Entity, write.Collection, write.Index).Write = write);
        while (_unvisited.TryDequeue(out var visit))
        {
            var targets = Draft(visit);
            if (visit.Write is null && !IsUnchanged(visit))
            {
                targets = await Include(visit, call).ConfigureAwait(false) ? Draft(visit) : targets;
            }

            visit.Targets = targets.ConvertAll(target => Reach(target.Entity, target.Collection, visit.Index));
        }

        await IncludeRemoved(call).ConfigureAwait(false);
        RefuseRivals();
        _order = TargetsFirst.Order(_visits.Values, visit => visit.Targets);
        LinksWrites = _order.Exists(visit => visit.Targets.Exists(target => target != visit && target.Write != null));
        return [.. _order.Select(visit => visit.Write).OfType<PendingWrite>()];
    }

    /// <summary>The writes in layers, so that those of one collection stand together as far as they can.</summary>
    public IEnumerable<PendingWrite> TargetsBeforeOwners()
    {
        foreach (var visit in _order)
        {
            visit.Height = 1 + visit.Targets.Select(target => target.Height).DefaultIfEmpty().Max();
        }

        return _order.Where(visit => visit.Write is not null)
            .OrderBy(visit => visit.Height)
            .ThenBy(visit => visit.Write!.Place)
            .Select(visit => visit.Write!);
    }

    /// <summary>Has a target written, and says whether callbacks may have changed it.</summary>
    private static async ValueTask<bool> Include(Visit visit, Call call)
    {
        visit.Write = new PendingWrite(visit.Collection, visit.Entity, visit.Index, insertOnly: false);
        await visit.Write.Lifecycle.BeforeConvert.Run(visit.Entity, call).ConfigureAwait(false);
        return visit.Write.Lifecycle.BeforeConvert.Any;
    }

    private static List<(object Entity, EntityCollection Collection)> Draft(Visit visit)
    {
        var references = new ReferenceWriter(visit.Collection, visit.Entity, isDraft: true);
        try
        {
            visit.Fingerprint = Tracking.Fingerprint(references.Draft());
            return references.Cascaded;
        }
        catch (MappingException error)
        {
            error.In(visit.Collection.Name, null);
            throw;
        }
    }

    private static bool IsUnchanged(Visit visit) => visit.State?.Fingerprint?.SequenceEqual(visit.Fingerprint) == true;

    // An unchanged target is skipped only while it is known to exist, or its owner would refer to nothing.
    private async ValueTask IncludeRemoved(Call call)
    {
        var doubtful =
            _visits.Values.Where(it => it.Write is null && it.State!.Removals != it.Collection.Removals.Count);
        foreach (var group in doubtful.GroupBy(visit => visit.Collection).ToList())
        {
            var id = group.Key.Entity.Id;
            var stored = new HashSet<BsonValue>();
            foreach (var ids in IdLookup.Chunks(group.Select(visit => id.StoredValueOf(visit.Entity))))
            {
                var find = new FindCommand(id.MatchAny(ids)).OnPrimary();
                stored.UnionWith(await find.ReadIds(group.Key, call).ConfigureAwait(false));
            }

            foreach (var visit in group.Where(visit => !stored.Overlaps(id.FormsOf(id.StoredValueOf(visit.Entity)))))
            {
                await Include(visit, call).ConfigureAwait(false);
            }
        }
    }

    private void RefuseRivals()
    {
        var byDocument = _visits.Values
            .Where(visit => visit.Write is { } write && !write.Model.IsNew(visit.Entity))
            .GroupBy(visit => (visit.Write!.Place, visit.Write.StoredId));
        if (byDocument.FirstOrDefault(same => same.Any(it => !it.Fingerprint.SequenceEqual(same.First().Fingerprint)))
            is { Key: var (place, id) })
        {
            throw new MappingException(
                "This save reaches two differing instances of one document, and one would overwrite the other. " +
                "Make the changes in one instance.").In(place.Collection, EntityId.Display(id));
        }
    }

    private Visit Reach(object entity, EntityCollection collection, int index)
    {
        if (!_visits.TryGetValue(entity, out var visit))
        {
            _visits.Add(entity, visit = new Visit(entity, collection, index));
            _unvisited.Enqueue(visit);
        }

        return visit;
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

        public byte[] Fingerprint { get; set; } = [];

        public EntityState? State => Collection.Entity.StateOf(Entity);

        /// <summary>The length of the longest chain of references from here.</summary>
        public int Height { get; set; }
    }
}
