using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Conventions;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Linq.Rows;

internal interface ISubtypeSerializer
{
    /// <summary>The serializer of the type that the value is stored as.</summary>
    IBsonSerializer Declared { get; }
}

internal static class SubtypeSerializer
{
    public static IBsonSerializer Create(IBsonSerializer before, Type subtype, MappingModel mapping)
    {
        var declared = (before as ISubtypeSerializer)?.Declared ?? before;
        var members = mapping.GetDocumentSerializer(subtype, isRoot: declared is IEntitySerializer);
        return before.ValueType == subtype
            ? before
            : Generic.Create<IBsonSerializer>(typeof(SubtypeSerializer<>), [subtype], declared, members);
    }
}

/// <summary>
/// A value that a query has cast down. It has the members of the subtype, and is still read and written as its
/// declared type: with its type's name, and as an entity where it is one.
/// </summary>
internal sealed class SubtypeSerializer<T>(IBsonSerializer declared, IDocumentSerializer members)
    : SerializerBase<T?>, ISubtypeSerializer, IBsonDocumentSerializer, IHasDiscriminatorConvention
{
    public IBsonSerializer Declared => declared;

    public IDiscriminatorConvention DiscriminatorConvention =>
        (declared as IHasDiscriminatorConvention ?? (IHasDiscriminatorConvention)members).DiscriminatorConvention;

    public override T? Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args) =>
        (T?)declared.Deserialize(context);

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, T? value) =>
        declared.Serialize(context, value);

    public bool TryGetMemberSerializationInfo(string memberName, out BsonSerializationInfo serializationInfo) =>
        members.TryGetMemberSerializationInfo(memberName, out serializationInfo);

    public override bool Equals(object? obj) => obj is SubtypeSerializer<T> other && other.Declared.Equals(declared);

    public override int GetHashCode() => typeof(T).GetHashCode();
}
