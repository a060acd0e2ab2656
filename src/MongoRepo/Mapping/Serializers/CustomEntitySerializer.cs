using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;

namespace MongoRepo.Mapping.Serializers;

/// <summary>
/// Lets the application's own serializer store a whole entity. Its id, version and audit values stay ours, in
/// both directions: were they lost on the way, a second save would insert a duplicate.
/// </summary>
internal sealed class CustomEntitySerializer<T>(EntityModel entity) : SerializerBase<T>, IBsonDocumentSerializer
    where T : class
{
    private readonly IBsonSerializer<T> _custom = entity.Mapping.GetSerializer<T>();
    private readonly MemberModel[] _managed = [entity.Id.Member, .. entity.Stamps];

    public override T Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        var stored = BsonValues.Read(context.Reader).AsBsonDocument;
        var value = BsonValues.To(_custom, stored);
        foreach (var member in _managed.Where(member => member.CanBeSet && stored.Contains(member.FieldName)))
        {
            member.SetValue(value, BsonValues.To(member.Serializer, stored[member.FieldName]));
        }

        return value;
    }

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, T value) =>
        BsonValues.Write(context, Convert(value));

    public bool TryGetMemberSerializationInfo(string memberName, out BsonSerializationInfo serializationInfo) =>
        (_custom as IBsonDocumentSerializer ?? entity.Documents)
            .TryGetMemberSerializationInfo(memberName, out serializationInfo);

    private BsonDocument Convert(T value)
    {
        var converted = BsonValues.From(_custom, value) as BsonDocument ?? throw new MappingException(
            $"The serializer of {typeof(T).Display()} must write a document, since the type is an entity.");
        var managed = _managed.Select(member =>
            new BsonElement(member.FieldName, BsonValues.From(member.Serializer, member.GetValue(value))));
        return new BsonDocument(managed).Merge(converted, overwriteExistingElements: false);
    }
}
