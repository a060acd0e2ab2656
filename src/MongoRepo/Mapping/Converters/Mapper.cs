using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping.Converters;

/// <param name="mapping">The container's mapping.</param>
/// <param name="unconverted">
/// The type of the converter that is asking, which would otherwise call itself forever.
/// </param>
internal sealed class Mapper(MappingModel mapping, Type? unconverted = null) : IMongoMapper
{
    private IBsonSerializer? _plain;

    public BsonValue ToBson<T>(T value) => Write(ForValue<T>(), value);

    public T FromBson<T>(BsonValue stored) => BsonValues.To(ForValue<T>(), stored ?? BsonNull.Value);

    public BsonDocument ToDocument<T>(T entity)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(entity);
        return Write(ForEntity<T>(), entity).AsBsonDocument;
    }

    public T FromDocument<T>(BsonDocument document)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(document);
        return BsonValues.To(ForEntity<T>(), document);
    }

    private static BsonValue Write<T>(IBsonSerializer<T> serializer, T value) =>
        BsonValues.Written(context => new ValueCodec<T>(serializer).Write(context, value));

    private IBsonSerializer<T> ForValue<T>() => typeof(T) == unconverted
        ? (IBsonSerializer<T>)(_plain ??= mapping.Serializers.Finish(mapping.Serializers.DraftUnconverted(typeof(T))))
        : mapping.GetSerializer<T>();

    private IBsonSerializer<T> ForEntity<T>() => (IBsonSerializer<T>)(typeof(T) == unconverted
        ? mapping.GetEntity(typeof(T)).Documents
        : mapping.GetEntity(typeof(T)).Serializer);
}
