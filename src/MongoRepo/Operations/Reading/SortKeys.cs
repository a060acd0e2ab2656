using MongoDB.Bson;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Reading;

internal readonly record struct SortKey(PropertyPath Path, bool IsDescending);

/// <summary>Checks a caller's order against the entity, and gives it in its stored form.</summary>
internal static class SortKeys
{
    public static IEnumerable<SortKey> Resolve(EntityModel entity, Sort? sort) =>
        (sort?.Orders ?? [])
            .Select(order => new SortKey(entity.Root.Resolve(order.Property, "sort"), order.IsDescending));

    public static BsonDocument? Render(EntityModel entity, Sort? sort) => Render(Resolve(entity, sort));

    public static BsonDocument? Render(IEnumerable<SortKey> keys)
    {
        BsonDocument? stored = null;
        foreach (var key in keys.DistinctBy(key => key.Path.OrderField))
        {
            (stored ??= []).Add(key.Path.OrderField, key.IsDescending ? -1 : 1);
        }

        return stored;
    }

    public static BsonDocument? RenderForScrolling(IReadOnlyList<SortKey> keys) =>
        keys.FirstOrDefault(key => key.Path.IsInArray).Path is { } many
            ? throw new ArgumentException(CannotScroll(many.ToString()), nameof(keys))
            : Render(keys);

    public static BsonDocument WithId(BsonDocument? sort) =>
        sort?.Contains("_id") == true ? sort : new BsonDocument(sort?.Elements ?? []).Add("_id", 1);

    public static string CannotScroll(string path) =>
        $"'{path}' has many values in one document, so it gives no position to scroll from. Order by another property.";
}
