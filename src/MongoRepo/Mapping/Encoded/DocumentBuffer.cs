using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;

namespace MongoRepo.Mapping.Encoded;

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
        return length <= LargestDocument ? new BufferedDocument(_bytes, start, length) : throw new MappingException(
            $"The document takes {length} bytes, and MongoDB stores at most {LargestDocument}. " +
            "Move its largest parts into documents of their own.");
    }

    public void Dispose()
    {
        _writer.Dispose();
        _bytes.Dispose();
    }

    private sealed class BufferedDocument(PooledBsonStream buffer, int start, int length) : EncodedDocument
    {
        public override ArraySegment<byte> Bytes => buffer.Segment(start, length);
    }
}
