using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Conventions;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Serializers;

/// <summary>Reads and writes an entity as a whole document of its collection.</summary>
internal sealed class EntitySerializer<T>(EntityModel entity)
    : SerializerBase<T>, IBsonDocumentSerializer, IHasDiscriminatorConvention
    where T : class
{
    private readonly IBsonSerializer<T> _inner =
        entity.HasCustomSerializer ? new CustomEntitySerializer<T>(entity) : (IBsonSerializer<T>)entity.Documents;

    public IDiscriminatorConvention DiscriminatorConvention => entity.Mapping.GetHierarchy(entity.RootType);

    public override T Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        var value = _inner.Deserialize(context, args);
        if (value is not null && entity.Id.IsUnset(value))
        {
            entity.Mapping.States.Of(value).IsStored = true;
        }

        return value!;
    }

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, T value) =>
        _inner.Serialize(context, new BsonSerializationArgs { NominalType = entity.RootType }, value);

    public bool TryGetMemberSerializationInfo(string memberName, out BsonSerializationInfo serializationInfo) =>
        ((IBsonDocumentSerializer)_inner).TryGetMemberSerializationInfo(memberName, out serializationInfo);
}
