namespace MongoRepo.Operations.Saving.Collect;

/// <summary>Which save is writing which instance. Parallel saves of one container may share instances.</summary>
internal sealed class InstanceClaims
{
    private const int LargestIdleTable = 32_768;

    private readonly Lock _lock = new();
    private readonly Dictionary<object, SaveTurn> _holders = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<SaveTurn, TaskCompletionSource> _awaited = [];

    /// <summary>Gives the save that holds the instance already, or null where it is now this one's.</summary>
    public SaveTurn? Claim(object instance, SaveTurn turn)
    {
        lock (_lock)
        {
            return _holders.TryAdd(instance, turn) ? null : _holders[instance];
        }
    }

    public SaveTurn? HolderOf(object instance)
    {
        lock (_lock)
        {
            return _holders.GetValueOrDefault(instance);
        }
    }

    /// <summary>
    /// Gives up a save's instances, and gives the end of the wait for another. As one step, so that of two saves
    /// that each want an instance of the other, only the first gives way.
    /// </summary>
    public Task ReleaseAndAwait(SaveTurn turn, List<object> held, object wanted)
    {
        lock (_lock)
        {
            Release(turn, held);
            if (!_holders.TryGetValue(wanted, out var holder))
            {
                return Task.CompletedTask;
            }

            _awaited.TryAdd(holder, new(TaskCreationOptions.RunContinuationsAsynchronously));
            return _awaited[holder].Task;
        }
    }

    public void Release(SaveTurn turn, List<object> held)
    {
        lock (_lock)
        {
            // Clearing costs by the size of the table, and removing by the number of instances.
            if (held.Count == _holders.Count && held.Count > _holders.Capacity / 8)
            {
                _holders.Clear();
            }
            else
            {
                foreach (var instance in held)
                {
                    _holders.Remove(instance);
                }
            }

            if (held.Count > LargestIdleTable)
            {
                _holders.TrimExcess();
            }

            held.Clear();
            if (_awaited.Remove(turn, out var waiting))
            {
                waiting.SetResult();
            }
        }
    }
}
