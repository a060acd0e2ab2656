using MongoRepo.Lifecycle;

namespace MongoRepo.Operations.Writing;

internal enum SaveMode
{
    Save,
    Insert,

    /// <summary>The first entity that is refused stops those after it.</summary>
    InsertInOrder,
}

/// <summary>The entities that one save writes: those that were passed in, and those that it cascades to.</summary>
internal sealed class SavePlan(Lifecycles lifecycles, SaveMode mode)
{
    private Cascade? _cascade;

    /// <summary>The writes, each after those of its targets.</summary>
    public List<PendingWrite> Writes { get; private set; } = [];

    /// <summary>Whether the writes belong together, because one was reached from another.</summary>
    public bool IsCascade => Writes.Count > 1 && _cascade is { LinksWrites: true };

    public async ValueTask Collect(EntityCollection collection, IReadOnlyList<object> entities, Call call)
    {
        var seen = entities.Count > 1 ? new HashSet<object>(entities.Count, ReferenceEqualityComparer.Instance) : null;
        Writes.Capacity = entities.Count;
        for (var index = 0; index < entities.Count; index++)
        {
            if (seen?.Add(entities[index]) != false)
            {
                Writes.Add(new PendingWrite(collection, entities[index], index, insertOnly: mode != SaveMode.Save));
                await Writes[^1].Lifecycle.BeforeConvert.Run(entities[index], call).ConfigureAwait(false);
            }
        }

        if (collection.Entity.Cascades(CascadeType.Save))
        {
            _cascade = new Cascade();
            Writes = await _cascade.From(Writes, call).ConfigureAwait(false);
        }
    }

    /// <summary>Gives every entity its id and version, and serializes it. A failure leaves all as they were.</summary>
    public async ValueTask<List<WriteBatch>> Encode(DocumentBuffer buffer, bool isAtomic, Call call)
    {
        try
        {
            Writes.ForEach(write => write.Identify());
            lifecycles.Validator?.Validate(Writes.Select(write => write.Entity));
            foreach (var write in Writes)
            {
                await write.Encode(buffer, call).ConfigureAwait(false);
            }

            if (Writes.Exists(TextIds.MayClash))
            {
                await TextIds.Adopt(Writes, buffer, call).ConfigureAwait(false);
            }

            var batches = Group(isAtomic).ToList();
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

    private static List<List<PendingWrite>> Runs(IEnumerable<PendingWrite> writes)
    {
        var runs = new List<List<PendingWrite>>();
        foreach (var write in writes)
        {
            // The server takes a change of the shard key only in a command of its own.
            if (runs.Count == 0 || runs[^1][0].Place != write.Place || write.MovesShard || runs[^1][0].MovesShard)
            {
                runs.Add([]);
            }

            runs[^1].Add(write);
        }

        return runs;
    }

    private IEnumerable<WriteBatch> Group(bool isAtomic)
    {
        if (IsCascade && !isAtomic)
        {
            return Runs(_cascade!.TargetsBeforeOwners()).Select(run => new WriteBatch(run, isOrdered: true));
        }

        var runs = IsCascade || Writes.Exists(write => write.MovesShard)
            ? Runs(Writes.GroupBy(write => (write.Place, write.MovesShard)).SelectMany(group => group))
            : [Writes];
        return runs.Select(run => new WriteBatch(run, isOrdered: mode == SaveMode.InsertInOrder));
    }
}
