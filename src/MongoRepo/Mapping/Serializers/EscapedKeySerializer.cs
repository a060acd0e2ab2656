using System.Text.RegularExpressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Serializers;

/// <summary>
/// Stores a dot in a dictionary's key as %2E and a leading dollar as %24. A percent sign that would be read as the
/// start of such a code is stored as %25, so every key reads back exactly.
/// </summary>
internal sealed partial class EscapedKeySerializer : SerializerBase<string>, IHasRepresentationSerializer
{
    public static readonly EscapedKeySerializer Instance = new();

    public BsonType Representation => BsonType.String;

    public override string Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args) =>
        Codes().Replace(context.Reader.ReadString(), code => Uri.UnescapeDataString(code.Value));

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, string value) =>
        context.Writer.WriteString(Unsafe().Replace(value, character => $"%{(int)character.Value[0]:X2}"));

    [GeneratedRegex(@"\.|^\$|%(?=2[E45])")]
    private static partial Regex Unsafe();

    [GeneratedRegex("%2[E45]")]
    private static partial Regex Codes();
}
