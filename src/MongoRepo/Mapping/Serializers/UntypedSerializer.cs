using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Serializers;

/// <summary>The driver's serializer for members of type <see cref="object"/>, with our rule for dates.</summary>
internal sealed class UntypedSerializer(ObjectSerializer driver) : SerializerBase<object?>
{
    public override object? Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args) =>
        driver.Deserialize(context, args);

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, object? value) =>
        driver.Serialize(context, args, value is DateTime date ? UtcDateTimeSerializer.Specify(date) : value);
}
