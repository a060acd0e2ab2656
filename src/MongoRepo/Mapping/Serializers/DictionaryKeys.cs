using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;

namespace MongoRepo.Mapping.Serializers;

/// <summary>Turns a dictionary's keys into field names and back. Numbers, enums and ids go by their text.</summary>
internal sealed class DictionaryKeys<TKey>(IBsonSerializer<TKey> serializer)
    where TKey : notnull
{
    private IBsonSerializer<TKey>? _asText;

    public IBsonSerializer<TKey> Serializer { get; } = serializer;

    public IBsonSerializer<TKey> AsText => _asText ??= Serializer is IRepresentationConfigurable configurable
        ? (IBsonSerializer<TKey>)UtcDateTimeSerializer.InPlaceOf(configurable.WithRepresentation(BsonType.String))
        : Serializer;

    public string Format(TKey key)
    {
        if (BsonValues.From(AsText, key) is not BsonString { Value: var name })
        {
            throw new MappingException(
                $"A key of type {typeof(TKey).Display()} cannot be a field name. Mark the member " +
                "[BsonDictionaryOptions(DictionaryRepresentation.ArrayOfDocuments)].");
        }

        return !name.Contains('\0', StringComparison.Ordinal) ? name : throw new MappingException(
            "A key holds the character U+0000, which no field name can. Remove it, or mark the member " +
            "[BsonDictionaryOptions(DictionaryRepresentation.ArrayOfDocuments)].");
    }

    public TKey Parse(string name) =>
        Serializer is StringSerializer && name is TKey text ? text : BsonValues.To(AsText, name);
}
