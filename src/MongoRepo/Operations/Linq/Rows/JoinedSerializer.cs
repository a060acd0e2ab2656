using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Conventions;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Instances;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Linq.Rows;

internal static class JoinedSerializer
{
    public static IBsonSerializer Create(EntityCollection from, bool isCut) => from.Entity.IsUntyped
        ? from.Entity.Serializer
        : Generic.Create<IBsonSerializer>(typeof(JoinedSerializer<>), [from.Entity.Type], from, isCut);
}

/// <summary>Reads the entities of a query's inner side as documents of their own collection.</summary>
/// <param name="from">That collection.</param>
/// <param name="isCut">Whether a stage may have changed their fields, so that they must not be saved.</param>
internal sealed class JoinedSerializer<T>(EntityCollection from, bool isCut)
    : SerializerBase<T?>, IEntitySerializer, IHasDiscriminatorConvention
    where T : class
{
    private readonly EntitySerializer<T> _entities = (EntitySerializer<T>)from.Entity.Serializer;

    public IDiscriminatorConvention DiscriminatorConvention => _entities.DiscriminatorConvention;

    public override T? Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args) =>
        context.Reader is IEntityLoader load && context.Reader.GetCurrentBsonType() == BsonType.Document
            ? WholeInstances.NoteEntity((T?)load.ReadEntity(from, isCut))
            : _entities.Deserialize(context, args);

    public object ReadInto(BsonDeserializationContext context, object? shell) => _entities.ReadInto(context, shell);

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, T? value) =>
        _entities.Serialize(context, args, value);

    public bool TryGetMemberSerializationInfo(string memberName, out BsonSerializationInfo serializationInfo) =>
        _entities.TryGetMemberSerializationInfo(memberName, out serializationInfo);

    public override bool Equals(object? obj) => obj is JoinedSerializer<T> or EntitySerializer<T>;

    public override int GetHashCode() => typeof(T).GetHashCode();
}
