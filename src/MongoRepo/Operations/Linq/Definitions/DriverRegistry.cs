using MongoDB.Bson.Serialization;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Linq.Definitions;

/// <summary>
/// A container's mapping as a private registry of the driver's own class. Window functions cast theirs to that class,
/// and a lookup asks it for the serializer of its other side, which is to be an entity's.
/// </summary>
internal sealed class DriverRegistry(MappingModel mapping, IBsonSerializer? inner) : IBsonSerializationProvider
{
    public static BsonSerializerRegistry Of(MappingModel mapping, IBsonSerializer? inner)
    {
        var registry = new BsonSerializerRegistry();
        registry.RegisterSerializationProvider(new DriverRegistry(mapping, inner));
        return registry;
    }

    public IBsonSerializer GetSerializer(Type type) => type == inner?.ValueType ? inner : mapping.GetSerializer(type);
}
