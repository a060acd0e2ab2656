using System.Globalization;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Serializers;

/// <summary>Takes a date of unspecified kind as UTC. The driver takes it as the machine's local time.</summary>
internal sealed class UtcDateTimeSerializer(DateTimeSerializer driver)
    : SerializerBase<DateTime>, IHasRepresentationSerializer
{
    public static readonly UtcDateTimeSerializer Instance = new(DateTimeSerializer.UtcInstance);

    public BsonType Representation => driver.Representation;

    /// <summary>Replaces the driver's serializer of instants, and leaves any other as it is.</summary>
    public static IBsonSerializer InPlaceOf(IBsonSerializer draft) =>
        draft is DateTimeSerializer { DateOnly: false, Kind: DateTimeKind.Utc } dates
            ? new UtcDateTimeSerializer(dates)
            : draft;

    public static DateTime Specify(DateTime value) =>
        value.Kind == DateTimeKind.Unspecified ? DateTime.SpecifyKind(value, DateTimeKind.Utc) : value;

    public override DateTime Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        var reader = context.Reader;
        return reader.GetCurrentBsonType() switch
        {
            BsonType.DateTime => BsonUtils.ToDateTimeFromMillisecondsSinceEpoch(reader.ReadDateTime()),
            BsonType.String => DateTimeOffset.ParseExact(
                reader.ReadString(),
                ["yyyy-MM-ddTHH:mm:ss.FFFFFFFK", "yyyy-MM-ddTHH:mmK", "yyyy-MM-dd"],
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal).UtcDateTime,

            // The driver reads any number as ticks, which turns a Unix time into a day of the year 1.
            var stored when stored == BsonType.Document || Representation == BsonType.Int64 =>
                driver.Deserialize(context, args),
            var stored => throw Mismatch.Reading(stored, typeof(DateTime)),
        };
    }

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, DateTime value) =>
        driver.Serialize(context, args, Specify(value));

    public override bool Equals(object? obj) =>
        obj is UtcDateTimeSerializer other && other.Representation == Representation;

    public override int GetHashCode() => Representation.GetHashCode();
}
