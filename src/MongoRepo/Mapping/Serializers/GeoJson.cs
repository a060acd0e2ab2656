using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Mapping.Serializers;

/// <summary>Writes shapes as GeoJSON, and reads points from MongoDB's legacy forms too.</summary>
internal static class GeoJson
{
    public static IBsonSerializer? SerializerOf(Type type) =>
        type == typeof(GeoPoint) ? new Serializer<GeoPoint>(ReadPoint)
        : type == typeof(GeoPolygon) ? new Serializer<GeoPolygon>(ReadPolygon)
        : null;

    public static BsonArray Position(GeoPoint point) => [point.Longitude, point.Latitude];

    public static BsonDocument Of(object shape)
    {
        if (shape is GeoPoint point)
        {
            return new BsonDocument { { "type", "Point" }, { "coordinates", Position(point) } };
        }

        var polygon = (GeoPolygon)shape;
        var rings =
            polygon.Holes.Prepend(polygon.Points).Select(ring => new BsonArray(ring.Append(ring[0]).Select(Position)));
        return new BsonDocument { { "type", "Polygon" }, { "coordinates", new BsonArray(rings) } };
    }

    private static GeoPoint? ReadPoint(BsonValue stored) => stored switch
    {
        BsonArray and [{ IsNumeric: true } x, { IsNumeric: true } y] => Checked(x.ToDouble(), y.ToDouble()),
        BsonDocument json when json.GetValue("type", null) == "Point" =>
            ReadPoint(json.GetValue("coordinates", BsonNull.Value)),
        BsonDocument pair when pair.Contains("x") && pair.Contains("y") =>
            ReadPoint(new BsonArray { pair["x"], pair["y"] }),
        _ => null,
    };

    private static GeoPolygon? ReadPolygon(BsonValue stored)
    {
        if (stored is not BsonDocument json || json.GetValue("type", null) != "Polygon")
        {
            return null;
        }

        var rings =
            json["coordinates"].AsBsonArray.Select(ring => ring.AsBsonArray.Select(it => ReadPoint(it)!)).ToList();
        return new GeoPolygon(rings[0], rings.Skip(1));
    }

    private static GeoPoint Checked(double longitude, double latitude) => GeoPoint.IsOnEarth(longitude, latitude)
        ? new GeoPoint(longitude, latitude)
        : throw new MappingException($"The stored coordinates are out of range. {GeoPoint.OrderHint}");

    private sealed class Serializer<T>(Func<BsonValue, T?> read) : SerializerBase<T?>
        where T : class
    {
        public override T? Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args) =>
            BsonValues.Read(context.Reader) is { IsBsonNull: false } stored
                ? read(stored) ?? throw Mismatch.Reading(stored.BsonType, typeof(T))
                : null;

        public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, T? value) =>
            BsonValues.Write(context, value is null ? BsonNull.Value : Of(value));
    }
}
