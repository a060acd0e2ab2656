using MongoDB.Driver;
using MongoRepo.Mapping;

namespace MongoRepo.Operations;

/// <summary>
/// A failover takes back what only the primary has, and another write can then get the same version. A save from the
/// version that was taken back would overwrite that write. So versioned entities are read from the majority, and,
/// for a read to see the write before it, written to the majority too.
/// </summary>
internal static class VersionConcerns
{
    /// <summary>The settings for an entity's collection; null where the client's own apply.</summary>
    public static MongoCollectionSettings? For(EntityModel entity, MongoClientSettings client)
    {
        var majority = WriteConcern.WMajority.W;
        var isLeftToUs = client.ReadConcern.IsServerDefault && (client.WriteConcern.W ?? majority).Equals(majority);
        return isLeftToUs && LeadsToAVersion(entity, [])
            ? new() { ReadConcern = ReadConcern.Majority, WriteConcern = client.WriteConcern.With(w: majority) }
            : null;
    }

    // An owner that was read from the primary alone could refer to a target that the majority does not have yet.
    private static bool LeadsToAVersion(EntityModel entity, HashSet<EntityModel> seen) => seen.Add(entity)
        && (entity.Version is not null || entity.StampOfSubtypeOnly is not null
            || entity.Documents.References.Any(reference => LeadsToAVersion(reference.Target, seen)));
}
