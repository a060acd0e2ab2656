using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping.Instances;
using MongoRepo.Mapping.References;

namespace MongoRepo.Mapping.Serializers;

/// <summary>A <see cref="DocumentSerializer{T}"/> for those who know its type only at run time.</summary>
internal interface IDocumentSerializer : IBsonDocumentSerializer
{
    TypeModel Model { get; }

    /// <summary>What instances had in their documents, beyond what their members show.</summary>
    Remainders Remainders { get; }

    /// <summary>The reference members that a value can hold, at any depth and in any subtype.</summary>
    IReadOnlyList<ReferenceModel> References { get; }

    /// <summary>
    /// The field that names this type where <paramref name="declared"/> is expected, if it needs one.
    /// </summary>
    BsonElement? TypeNameAs(Type declared);

    /// <summary>Lets an object that has taken a loaded one's place keep the references that it could not see.</summary>
    void HandOnMissingReferences(object loaded, object successor);

    /// <summary>The serializer of the type that the document at the reader names.</summary>
    IDocumentSerializer ActualFor(IBsonReader reader);

    /// <summary>Reads exactly this type, into a new instance or into one whose constructor has yet to run.</summary>
    object ReadExact(BsonDeserializationContext context, string? typeField, object? shell = null);

    /// <summary>Writes a value that is of exactly this type, where <paramref name="declared"/> is expected.</summary>
    void WriteExact(BsonSerializationContext context, object value, Type declared);
}
