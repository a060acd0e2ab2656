using System.Globalization;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Serializers;

/// <summary>Reads values as a wider type than their own: a base type, a nullable, or a larger number.</summary>
internal sealed class WideningSerializer<T>(IBsonSerializer narrow) : SerializerBase<T>
{
    public Type NarrowType => narrow.ValueType;

    public override T Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args) =>
        narrow.Deserialize(context) switch
        {
            T value => value,
            null => default!,
            var number => (T)Convert.ChangeType(number, typeof(T).WithoutNullable(), CultureInfo.InvariantCulture),
        };
}
