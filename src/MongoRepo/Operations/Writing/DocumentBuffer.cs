using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Operations.Writing;

/// <summary>
/// Holds the documents of one save as BSON, in the driver's pooled memory. They are all serialized before the first
/// is sent, so that an entity that cannot be stored stops the save with nothing written.
/// </summary>
internal sealed class DocumentBuffer : IDisposable
{
    private const int LargestDocument = 16 * 1024 * 1024;

    private static readonly BsonBinaryWriterSettings Unlimited = new() { MaxDocumentSize = int.MaxValue };

    private readonly MultiChunkBuffer _bytes = new(BsonChunkPool.Default);
    private readonly BsonBinaryWriter _writer;
    private readonly BsonSerializationContext _context;

    public DocumentBuffer()
    {
        _writer = new BsonBinaryWriter(new ByteBufferStream(_bytes), Unlimited);
        _context = BsonSerializationContext.CreateRoot(_writer);
    }

    public EncodedDocument Add(IBsonSerializer serializer, object value)
    {
        var start = (int)_writer.Position;
        serializer.Serialize(_context, value);
        var length = (int)_writer.Position - start;
        return length <= LargestDocument ? new EncodedDocument(this, start, length) : throw new MappingException(
            $"The document takes {length} bytes, and MongoDB stores at most {LargestDocument}. " +
            "Move its largest parts into documents of their own.");
    }

    /// <summary>Ends the adding. Only then can the documents be read.</summary>
    public void Seal()
    {
        _bytes.Length = (int)_writer.Position;
        _bytes.MakeReadOnly();
    }

    public IByteBuffer Slice(int start, int length) => _bytes.GetSlice(start, length);

    public byte[] Copy(int start, int length)
    {
        var copy = new byte[length];
        _bytes.GetBytes(start, copy, 0, length);
        return copy;
    }

    public void Dispose()
    {
        _writer.Dispose();
        _bytes.Dispose();
    }
}

/// <summary>One document in a <see cref="DocumentBuffer"/>, in a form that the driver can send.</summary>
[BsonSerializer(typeof(Serializer))]
internal sealed class EncodedDocument(DocumentBuffer buffer, int start, int length)
{
    public byte[] Bytes() => buffer.Copy(start, length);

    public BsonDocument Decode() => Reading.RawDocuments.Decode(Bytes());

    private IByteBuffer Slice() => buffer.Slice(start, length);

    internal sealed class Serializer : SerializerBase<EncodedDocument>
    {
        public override void Serialize(
            BsonSerializationContext context,
            BsonSerializationArgs args,
            EncodedDocument value)
        {
            using var bytes = value.Slice();
            context.Writer.WriteRawBsonDocument(bytes);
        }
    }
}
