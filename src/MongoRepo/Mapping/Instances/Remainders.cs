using System.Runtime.CompilerServices;

namespace MongoRepo.Mapping.Instances;

/// <summary>The remainders of one type's instances. It costs nothing until a document has one.</summary>
internal sealed class Remainders
{
    private ConditionalWeakTable<object, Remainder>? _table;

    public bool IsInUse => _table is not null;

    public void Keep(object instance, Remainder remainder) =>
        LazyInitializer.EnsureInitialized(ref _table, () => []).AddOrUpdate(instance, remainder);

    public Remainder? Of(object instance) => _table?.TryGetValue(instance, out var found) == true ? found : null;
}
