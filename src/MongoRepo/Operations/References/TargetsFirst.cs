namespace MongoRepo.Operations.References;

internal static class TargetsFirst
{
    /// <summary>
    /// Orders a graph so that each node follows all that it leads to, except where a cycle closes. It keeps its own
    /// stack, since a chain may be longer than the thread's.
    /// </summary>
    public static List<T> Order<T>(IEnumerable<T> nodes, Func<T, IEnumerable<T>> targetsOf)
        where T : class
    {
        var order = new List<T>();
        var seen = new HashSet<T>(ReferenceEqualityComparer.Instance);
        var path = new Stack<(T Node, IEnumerator<T> Targets)>();
        foreach (var start in nodes.Where(seen.Add))
        {
            path.Push((start, targetsOf(start).GetEnumerator()));
            while (path.TryPeek(out var top))
            {
                if (!top.Targets.MoveNext())
                {
                    order.Add(path.Pop().Node);
                }
                else if (seen.Add(top.Targets.Current))
                {
                    path.Push((top.Targets.Current, targetsOf(top.Targets.Current).GetEnumerator()));
                }
            }
        }

        return order;
    }
}
