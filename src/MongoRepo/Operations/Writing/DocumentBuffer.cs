using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Operations.Writing;

/// <summary>
/// Holds the documents of one save as BSON. They are all serialized before the first is sent, so that an entity that
/// cannot be stored stops the save with nothing written.
/// </summary>
internal sealed class DocumentBuffer : IDisposable
{
    private const int LargestDocument = 16 * 1024 * 1024;

    private static readonly BsonBinaryWriterSettings Unlimited =
        (BsonBinaryWriterSettings)new BsonBinaryWriterSettings { MaxDocumentSize = int.MaxValue }.Freeze();

    private readonly PooledBsonStream _bytes = new();
    private readonly BsonBinaryWriter _writer;
    private readonly BsonSerializationContext _context;

    public DocumentBuffer()
    {
        _writer = new BsonBinaryWriter(_bytes, Unlimited);
        _context = BsonSerializationContext.CreateRoot(_writer);
    }

    public EncodedDocument Add(IBsonSerializer serializer, object value)
    {
        var start = (int)_writer.Position;
        serializer.Serialize(_context, value);
        var length = (int)_writer.Position - start;
        return length <= LargestDocument ? new EncodedDocument(_bytes, start, length) : throw new MappingException(
            $"The document takes {length} bytes, and MongoDB stores at most {LargestDocument}. " +
            "Move its largest parts into documents of their own.");
    }

    public void Dispose()
    {
        _writer.Dispose();
        _bytes.Dispose();
    }
}

/// <summary>One document in a <see cref="DocumentBuffer"/>, in a form that the driver can send.</summary>
[BsonSerializer(typeof(Serializer))]
internal sealed class EncodedDocument(PooledBsonStream buffer, int start, int length)
{
    public ReadOnlySpan<byte> Bytes => Segment;

    private ArraySegment<byte> Segment => buffer.Segment(start, length);

    public BsonDocument Decode() => RawDocuments.Decode(Bytes.ToArray());

    internal sealed class Serializer : SerializerBase<EncodedDocument>
    {
        public override void Serialize(
            BsonSerializationContext context, BsonSerializationArgs args, EncodedDocument value)
        {
            // An insert's documents follow each other with nothing around them.
            if (context.Writer is BsonBinaryWriter { State: BsonWriterState.Done } writer)
            {
                writer.BsonStream.Write(value.Segment.Array!, value.Segment.Offset, value.Segment.Count);
                return;
            }

            using var bytes = new ByteArrayBuffer(value.Bytes.ToArray(), isReadOnly: true);
            context.Writer.WriteRawBsonDocument(bytes);
        }
    }
}
