using MongoDB.Bson;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Reading;

/// <summary>The key that orders a row by a time in the form of <see cref="OffsetArrays"/>.</summary>
internal static class OffsetKeys
{
    public static bool IsComputed(PropertyPath path) =>
        path.ValueSerializer is DateTimeOffsetSerializer { Representation: BsonType.Array };

    /// <summary>Of many times, the server's own sort takes the least, or the greatest where it descends.</summary>
    public static BsonDocument Of(PropertyPath path, bool isDescending) =>
        Extreme(path.Field, CollectionsIn(path), isDescending ? "$max" : "$min");

    private static int CollectionsIn(PropertyPath? path) =>
        path is null ? 0 : CollectionsIn(path.Parent) + (path.Serializer.Items() is null ? 0 : 1);

    // A pipeline may have unwound any of the collections, so each level is an array only where the value says so.
    private static BsonDocument Extreme(string field, int levels, string choice)
    {
        var instant = OffsetArrays.Instant(field);
        if (levels == 0)
        {
            return instant;
        }

        var items = new BsonDocument
        {
            { "input", "$$instant" },
            { "as", "item" },
            { "in", Extreme("$item", levels - 1, choice) },
        };
        var chosen = new BsonDocument(choice, new BsonDocument("$map", items));
        var either = new BsonArray { new BsonDocument("$isArray", "$$instant"), chosen, "$$instant" };
        return new BsonDocument("$let", new BsonDocument
        {
            { "vars", new BsonDocument("instant", instant) },
            { "in", new BsonDocument("$cond", either) },
        });
    }
}
