using MongoDB.Bson.Serialization;

namespace MongoRepo.Mapping.Serializers;

/// <summary>A <see cref="DocumentSerializer{T}"/> for those who know its type only at run time.</summary>
internal interface IDocumentSerializer : IBsonDocumentSerializer
{
    TypeModel Model { get; }

    /// <summary>What instances had in their documents, beyond what their members show.</summary>
    Remainders Remainders { get; }

    /// <summary>Reads exactly this type, whatever type the document names.</summary>
    object ReadExact(BsonDeserializationContext context, string? typeField);

    /// <summary>Writes a value that is of exactly this type, where <paramref name="declared"/> is expected.</summary>
    void WriteExact(BsonSerializationContext context, object value, Type declared);
}
