using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping.Discovery;

namespace MongoRepo.Mapping.Serializers;

/// <summary>
/// Reads values that can be stored as numbers, but are none. The driver reads 7 as true, null as false and 70000 as
/// some character, and a save would then store that. This takes only a number that the value would be written as.
/// </summary>
internal static class ExactCodes
{
    private static readonly Type[] Types = [typeof(bool), typeof(char), typeof(TimeSpan), typeof(TimeOnly)];

    public static IBsonSerializer ForReading(IBsonSerializer serializer) =>
        Types.Contains(serializer.ValueType) && serializer is IRepresentationConfigurable
        && DriverRegistrations.IsBuiltIn(serializer)
            ? Generic.Create<IBsonSerializer>(typeof(Reader<>), [serializer.ValueType], serializer)
            : serializer;

    private sealed class Reader<T>(IBsonSerializer<T> driver) : SerializerBase<T>
    {
        // A time that is stored in its own form may have been rounded by the application's choice of units.
        private readonly BsonType? _trusted =
            typeof(T) == typeof(TimeSpan) || typeof(T) == typeof(TimeOnly) ? driver.Representation() : null;

        public override T Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
        {
            var reader = context.Reader;
            var type = reader.GetCurrentBsonType();
            if (type == _trusted || type is BsonType.String or BsonType.Boolean or BsonType.Document)
            {
                return driver.Deserialize(context, args);
            }

            var start = reader.GetBookmark();
            var stored = BsonValues.Read(reader);
            reader.ReturnToBookmark(start);
            var value = driver.Deserialize(context, args);
            var isExact = stored.IsNumeric && AsStored(type, value) == stored;
            return isExact ? value : throw Mismatch.Reading(type, typeof(T));
        }

        private BsonValue AsStored(BsonType type, T value) =>
            BsonValues.From(((IRepresentationConfigurable)driver).WithRepresentation(type), value);
    }
}
