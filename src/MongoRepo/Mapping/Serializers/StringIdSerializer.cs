using System.Buffers;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Serializers;

/// <summary>Stores a string id as an ObjectId when it is one, and as text otherwise.</summary>
internal sealed class StringIdSerializer : SerializerBase<string?>
{
    public static readonly StringIdSerializer Instance = new();

    // With capital letters, the id would not read back as it was given.
    private static readonly SearchValues<char> Digits = SearchValues.Create("0123456789abcdef");

    public static BsonValue Store(string id) => IsObjectId(id) ? ObjectId.Parse(id) : id;

    /// <summary>The driver stores such an id as text, so existing data may have either form.</summary>
    public static BsonValue[] FormsOf(BsonValue id) => id switch
    {
        BsonObjectId => [id, id.AsObjectId.ToString()],
        BsonString { Value: var text } when IsObjectId(text) => [ObjectId.Parse(text), id],
        _ => [id],
    };

    public override string? Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args) =>
        context.Reader.GetCurrentBsonType() == BsonType.ObjectId
            ? context.Reader.ReadObjectId().ToString()
            : StringSerializer.Instance.Deserialize(context, args);

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, string? value)
    {
        if (value is not null && IsObjectId(value))
        {
            context.Writer.WriteObjectId(ObjectId.Parse(value));
        }
        else
        {
            StringSerializer.Instance.Serialize(context, args, value);
        }
    }

    private static bool IsObjectId(string id) => id.Length == 24 && !id.AsSpan().ContainsAnyExcept(Digits);
}
