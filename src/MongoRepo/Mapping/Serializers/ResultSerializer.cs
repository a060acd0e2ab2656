using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Serializers;

/// <summary>Reads the results of a query, and adds the collection and the document's id to a failure.</summary>
internal sealed class ResultSerializer<T>(IBsonSerializer<T> serializer, string collection) : SerializerBase<T>
{
    private readonly ValueCodec<T> _codec = new(serializer);

    public override T Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        // A position costs nothing, where a bookmark would be an allocation for each document.
        var stream = (context.Reader as BsonBinaryReader)?.BsonStream;
        var start = stream?.Position ?? 0;
        try
        {
            return _codec.Read(context);
        }
        catch (MappingException error)
        {
            error.In(collection, stream is null ? null : IdAt(stream, start));
            throw;
        }
    }

    private static string? IdAt(BsonStream stream, long start)
    {
        stream.Position = start;
        using var reader = new BsonBinaryReader(stream);
        reader.ReadStartDocument();
        return reader.FindElement("_id") ? EntityId.Display(BsonValues.Read(reader)) : null;
    }
}
