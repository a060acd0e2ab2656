using System.Collections.Concurrent;
using MongoRepo.Mapping;

namespace MongoRepo.Lifecycle;

/// <summary>
/// A container's callbacks, auditors and validation. Each is resolved on first use, so it may depend on a repository.
/// </summary>
internal sealed class Lifecycles(IServiceProvider services, MappingModel mapping, bool validates)
{
    private readonly ConcurrentDictionary<Type, EntityLifecycle> _lifecycles = new();
    private readonly ConcurrentDictionary<EntityModel, Audit> _audits = new();

    public MappingModel Mapping { get; } = mapping;

    /// <summary>Null unless validation is turned on.</summary>
    public EntityValidator? Validator { get; } = validates ? new EntityValidator(mapping, services) : null;

    public EntityLifecycle Of(Type type) =>
        _lifecycles.GetOrAdd(
            type,
            static (type, all) => new EntityLifecycle(all.Self, all.Services, type),
            (Self: this, Services: services));

    public Audit AuditOf(EntityModel entity) =>
        _audits.GetOrAdd(entity, static (entity, services) => new Audit(entity, services), services);
}
