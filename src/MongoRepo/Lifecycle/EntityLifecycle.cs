using MongoRepo.Mapping.Discovery;

namespace MongoRepo.Lifecycle;

/// <summary>What happens to the entities of one type around their writes and reads.</summary>
internal sealed class EntityLifecycle
{
    private readonly Current<(bool Load, bool Delete)> _inHierarchy;

    public EntityLifecycle(Lifecycles all, IServiceProvider services, Type type)
    {
        BeforeConvert = new(services, typeof(IBeforeConvertCallback<>), type);
        BeforeSave = new(services, typeof(IBeforeSaveCallback<>), type);
        AfterSave = new(services, typeof(IAfterSaveCallback<>), type);
        AfterLoad = new(services, typeof(IAfterLoadCallback<>), type);
        BeforeDelete = new(services, typeof(IBeforeDeleteCallback<>), type);
        AfterDelete = new(services, typeof(IAfterDeleteCallback<>), type);
        _inHierarchy = new(() => TypeCatalog.Generation, () =>
        {
            var types = all.Mapping.GetHierarchy(type).Types.Select(all.Of).ToList();
            return (types.Exists(it => it.AfterLoad.Any),
                types.Exists(it => it.BeforeDelete.Any || it.AfterDelete.Any));
        });
    }

    public CallbackList BeforeConvert { get; }

    public CallbackList BeforeSave { get; }

    public CallbackList AfterSave { get; }

    public CallbackList AfterLoad { get; }

    public CallbackList BeforeDelete { get; }

    public CallbackList AfterDelete { get; }

    /// <summary>Whether this type or a subtype has a callback for loads.</summary>
    public bool WatchesLoads => _inHierarchy.Value.Load;

    /// <summary>Whether this type or a subtype has a callback for deletes.</summary>
    public bool WatchesDeletes => _inHierarchy.Value.Delete;
}
