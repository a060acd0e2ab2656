using MongoDB.Bson.Serialization;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Linq.Definitions;

/// <summary>
/// A container's mapping as a registry of the driver's own class, which window functions cast theirs to.
/// </summary>
internal sealed class DriverRegistry(MappingModel mapping) : IBsonSerializationProvider
{
    public static BsonSerializerRegistry Of(MappingModel mapping)
    {
        var registry = new BsonSerializerRegistry();
        registry.RegisterSerializationProvider(new DriverRegistry(mapping));
        return registry;
    }

    public IBsonSerializer GetSerializer(Type type) => mapping.GetSerializer(type);
}
