using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Querying;

/// <summary>The filters and stages of the geo keywords.</summary>
internal static class GeoSearch
{
    private const string DistanceField = "_distance";

    // The radius that MongoDB's own spherical distances use.
    private const double EarthRadiusMeters = 6_378_100;

    /// <summary>What is near a point, with no order. Unlike <c>$near</c>, it can be counted and combined.</summary>
    public static BsonDocument Near(string field, GeoPoint point, DistanceRange reach)
    {
        var outer = Within(field, new GeoCircle(point, reach.Greatest ?? Distance.Meters(Math.PI * EarthRadiusMeters)));
        return reach.Least is { } least
            ? outer.Add("$nor", new BsonArray { Within(field, new GeoCircle(point, least)) })
            : outer;
    }

    public static BsonDocument Within(string field, object shape) => shape switch
    {
        GeoCircle circle => Inside(field, "$centerSphere", new BsonArray
        {
            GeoJson.Position(circle.Center),
            Radians(circle.Radius),
        }),

        // A box follows the parallels, which the sides of a GeoJSON polygon do not.
        GeoBox { SouthWest: var low, NorthEast: var high } when low.Longitude > high.Longitude => Filters.Or(
        [
            Within(field, new GeoBox(low, new GeoPoint(180, high.Latitude))),
            Within(field, new GeoBox(new GeoPoint(-180, low.Latitude), high)),
        ]),
        GeoBox box =>
            Inside(field, "$box", new BsonArray { GeoJson.Position(box.SouthWest), GeoJson.Position(box.NorthEast) }),
        _ => Inside(field, "$geometry", GeoJson.Of(shape)),
    };

    public static double Radians(Distance distance) => Math.Min(Math.PI, distance.TotalMeters / EarthRadiusMeters);

    public static BsonDocument Intersects(string field, object shape) =>
        Filters.Compare(field, "$geoIntersects", new BsonDocument("$geometry", GeoJson.Of(shape)));

    /// <summary>The matches of a find, nearest first unless it has an order of its own.</summary>
    public static AggregateCommand Nearest(
        FindCommand find,
        string field,
        GeoPoint point,
        DistanceRange reach,
        bool withDistance)
    {
        var near = new BsonDocument
        {
            { "near", GeoJson.Of(point) },
            { "key", field },
            { "distanceField", DistanceField },
            { "minDistance", () => reach.Least!.Value.TotalMeters, reach.Least is not null },
            { "maxDistance", () => reach.Greatest!.Value.TotalMeters, reach.Greatest is not null },
            { "spherical", true },
            { "query", find.Filter },
        };
        var isInclusion = find.Projection?.Any(each => each.Name != "_id" && each.Value.ToBoolean()) == true
            || find.Projection is { ElementCount: 1 } only && only[0].ToBoolean();
        var fields = isInclusion ? new BsonDocument(find.Projection!.Elements).Add(DistanceField, 1) : find.Projection;
        var command = AggregateCommand.Like(find with { Projection = fields }, [new("$geoNear", near)]);
        var row = new BsonDocument { { "meters", $"${DistanceField}" }, { "item", "$$ROOT" } };
        BsonDocument[] ending = withDistance
            ? [new("$replaceWith", row), new("$unset", $"item.{DistanceField}")]
            : [new("$unset", DistanceField)];
        return command with { LastStages = [.. command.LastStages, .. ending] };
    }

    private static BsonDocument Inside(string field, string kind, BsonValue shape) =>
        Filters.Compare(field, "$geoWithin", new BsonDocument(kind, shape));
}

internal sealed class GeoResultSerializer<T>(IBsonSerializer items) : SerializerBase<GeoResult<T>>
{
    private readonly IBsonSerializer<T> _items = items as IBsonSerializer<T> ?? new WideningSerializer<T>(items);

    public override GeoResult<T> Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        var reader = context.Reader;
        reader.ReadStartDocument();
        var distance = Distance.Meters(reader.ReadDouble("meters"));
        reader.ReadName("item");
        var item = _items.Deserialize(context);
        reader.ReadEndDocument();
        return new GeoResult<T>(item, distance);
    }
}
