using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;

namespace MongoRepo.Mapping.Encoded;

/// <summary>Turns whole documents into bytes and back.</summary>
internal static class BsonBytes
{
    public static byte[] Encode(IBsonSerializer serializer, object? value)
    {
        using var bytes = new PooledBsonStream();
        using var writer = new BsonBinaryWriter(bytes);
        serializer.Serialize(BsonSerializationContext.CreateRoot(writer), value);
        return bytes.ToArray();
    }

    /// <summary>Makes a document of values that are encoded already, each under a name or a dotted path.</summary>
    public static byte[] Assemble(IEnumerable<(string Name, EncodedValue Value)> fields)
    {
        using var bytes = new PooledBsonStream();
        bytes.WriteInt32(0);
        foreach (var (name, value) in fields)
        {
            bytes.WriteByte((byte)value.Type);
            bytes.WriteCString(name);
            bytes.Write(value.Bytes);
        }

        bytes.WriteByte(0);
        bytes.Position = 0;
        bytes.WriteInt32((int)bytes.Length);
        return bytes.ToArray();
    }

    public static BsonDocument Decode(byte[] document) => BsonSerializer.Deserialize<BsonDocument>(document);
}
