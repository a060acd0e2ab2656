using System.Runtime.CompilerServices;

namespace MongoRepo.Mapping.Instances;

/// <summary>The remainders of one type's instances. It costs nothing until a document has one.</summary>
internal sealed class Remainders
{
    private ConditionalWeakTable<object, Remainder>? _table;

    public bool IsInUse => _table is not null;

    public void Keep(object instance, Remainder remainder) =>
        LazyInitializer.EnsureInitialized(ref _table, () => []).AddOrUpdate(instance, remainder);

    /// <summary>Gives a copy that has no remainder that of its original, or the part of it that is asked for.</summary>
    public void Share(object original, object copy, Func<Remainder, Remainder>? part = null)
    {
        if (Of(original) is { } remainder && Of(copy) is null)
        {
            Keep(copy, part?.Invoke(remainder) ?? remainder);
        }
    }

    public Remainder? Of(object instance) => _table?.TryGetValue(instance, out var found) == true ? found : null;
}
