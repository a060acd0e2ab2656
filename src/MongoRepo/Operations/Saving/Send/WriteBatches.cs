namespace MongoRepo.Operations.Saving.Send;

/// <summary>Puts the writes of a save into as few bulk writes as their order allows.</summary>
internal static class WriteBatches
{
    public static List<WriteBatch> For(SavePlan plan, bool isAtomic)
    {
        var writes = plan.Writes;
        if (plan.IsCascade && !isAtomic)
        {
            // With no transaction, targets go before their owners, so that no reference dangles if the rest fails.
            var layers = writes.OrderBy(write => plan.Heights![write]).ThenBy(write => write.Place);
            return Runs(layers).ConvertAll(run => new WriteBatch(run, isOrdered: true));
        }

        var isOrdered = plan.Passed[0].Mode == SaveMode.InsertInOrder;
        if (writes.TrueForAll(write => write.Place == writes[0].Place && !GoesAlone(write)))
        {
            return [new WriteBatch(writes, isOrdered)];
        }

        var byCollection = writes.GroupBy(write => (write.Place, GoesAlone(write))).SelectMany(group => group);
        return Runs(byCollection).ConvertAll(run => new WriteBatch(run, isOrdered));
    }

    // The server takes a change of the shard key only in a command of its own. And only an update that is alone can
    // match nothing, and be sent again, without ending its transaction.
    private static bool GoesAlone(PendingWrite write) =>
        write.Update is { MovesShard: true } or { AssumesStoredForm: true };

    private static List<List<PendingWrite>> Runs(IEnumerable<PendingWrite> writes)
    {
        var runs = new List<List<PendingWrite>>();
        foreach (var write in writes)
        {
            if (runs is not [.., [var first, ..]] || first.Place != write.Place || GoesAlone(first) || GoesAlone(write))
            {
                runs.Add([]);
            }

            runs[^1].Add(write);
        }

        return runs;
    }
}
