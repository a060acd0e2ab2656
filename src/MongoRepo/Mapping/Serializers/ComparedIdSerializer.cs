using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Serializers;

/// <summary>
/// Writes what a string that is stored as an ObjectId is compared with. Text that is no ObjectId stays text, and so
/// equals none.
/// </summary>
internal sealed class ComparedIdSerializer : SerializerBase<string?>
{
    public static readonly ComparedIdSerializer Instance = new();

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, string? value) =>
        BsonValues.Write(context, ObjectId.TryParse(value, out var id) ? id : BsonValue.Create(value));
}
