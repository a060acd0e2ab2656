using System.Runtime.CompilerServices;

namespace MongoRepo.Mapping;

/// <summary>What is known of one instance beyond its members. Most instances need none.</summary>
internal sealed class EntityState
{
    /// <summary>The instance has a document, although its id, such as 0, looks unassigned.</summary>
    public bool IsStored { get; set; }
}

/// <summary>The states of a container's instances. It keeps none of them alive.</summary>
internal sealed class EntityStates
{
    private ConditionalWeakTable<object, EntityState>? _table;

    public EntityState? Find(object entity) => _table?.TryGetValue(entity, out var state) == true ? state : null;

    public EntityState Of(object entity) =>
        LazyInitializer.EnsureInitialized(ref _table, () => []).GetOrCreateValue(entity);
}
