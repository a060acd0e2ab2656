using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Encoded;

/// <summary>One document as BSON, in a form that the driver can send.</summary>
[BsonSerializer(typeof(Serializer))]
internal abstract class EncodedDocument
{
    /// <summary>Those of a <see cref="DocumentBuffer"/> are valid until it is added to or disposed.</summary>
    public abstract ArraySegment<byte> Bytes { get; }

    public static EncodedDocument Of(byte[] bytes) => new Detached(bytes);

    public BsonDocument Decode() => BsonBytes.Decode(Bytes.ToArray());

    /// <summary>A copy that outlives its buffer.</summary>
    public EncodedDocument Detach() => Of(Bytes.ToArray());

    internal sealed class Serializer : SerializerBase<EncodedDocument>
    {
        public override void Serialize(
            BsonSerializationContext context, BsonSerializationArgs args, EncodedDocument value)
        {
            var document = value.Bytes;

            // An insert's documents follow each other with nothing around them.
            if (context.Writer is BsonBinaryWriter { State: BsonWriterState.Done } writer)
            {
                writer.BsonStream.Write(document.Array!, document.Offset, document.Count);
                return;
            }

            using var bytes = new ByteArrayBuffer(document.ToArray(), isReadOnly: true);
            context.Writer.WriteRawBsonDocument(bytes);
        }
    }

    private sealed class Detached(byte[] bytes) : EncodedDocument
    {
        public override ArraySegment<byte> Bytes => bytes;
    }
}
