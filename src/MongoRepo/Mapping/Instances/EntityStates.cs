using System.Runtime.CompilerServices;

namespace MongoRepo.Mapping.Instances;

/// <summary>The states of a container's instances. It keeps none of them alive, and each goes with its own.</summary>
internal sealed class EntityStates
{
    private ConditionalWeakTable<object, EntityState>? _table;

    public EntityState? Find(object entity) => _table?.TryGetValue(entity, out var state) == true ? state : null;

    public void Set(object entity, EntityState? state)
    {
        if (state is null)
        {
            _table?.Remove(entity);
        }
        else
        {
            LazyInitializer.EnsureInitialized(ref _table, () => []).AddOrUpdate(entity, state);
        }
    }

    public void MarkPartial(object entity) => Set(entity, new EntityState { IsPartial = true });
}
