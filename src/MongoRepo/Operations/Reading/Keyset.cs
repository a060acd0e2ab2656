using MongoDB.Bson;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Reading;

/// <summary>
/// The filter for the rows that sort after a given one. A sort orders values of all types, but <c>$gt</c> and
/// <c>$lt</c> compare within one type and pass over NaN, so the filter has to name the rest.
/// </summary>
internal static class Keyset
{
    // MongoDB's order of types, above null. Arrays have no place in it, and are refused as keys.
    private static readonly BsonType[][] Ranks =
    [
        [BsonType.Double, BsonType.Int32, BsonType.Int64, BsonType.Decimal128],
        [BsonType.String, BsonType.Symbol],
        [BsonType.Document],
        [BsonType.Binary],
        [BsonType.ObjectId],
        [BsonType.Boolean],
        [BsonType.DateTime],
        [BsonType.Timestamp],
    ];

    public static BsonDocument After(BsonDocument order, BsonArray keys)
    {
        var alternatives = new List<BsonDocument>();
        var tied = new BsonDocument();
        foreach (var (by, key) in order.Zip(keys))
        {
            var beyond = by.Value == 1 ? Above(by.Name, key) : Below(by.Name, key);
            alternatives.AddRange(beyond.Select(each => Filters.And(tied, each)));
            tied = Filters.And(tied, key.IsBsonNull ? SortsAsNull(by.Name) : Filters.Equal(by.Name, key));
        }

        return Filters.Or(alternatives);
    }

    private static IEnumerable<BsonDocument> Above(string field, BsonValue key)
    {
        if (key.IsBsonNull)
        {
            yield return Filters.Compare(field, "$ne", key);
            yield break;
        }

        yield return IsNaN(key)
            ? Filters.Compare(field, "$gte", double.NegativeInfinity)
            : Filters.Compare(field, "$gt", key);
        if (Ranks[(RankOf(key, field) + 1)..] is { Length: > 0 } higher)
        {
            yield return OfTypes(field, higher);
        }
    }

    private static IEnumerable<BsonDocument> Below(string field, BsonValue key)
    {
        if (key.IsBsonNull)
        {
            yield break;
        }

        yield return Filters.Compare(field, "$lt", key);
        if (Ranks[..RankOf(key, field)] is { Length: > 0 } lower)
        {
            yield return OfTypes(field, lower);
        }
        else if (!IsNaN(key))
        {
            yield return Filters.Equal(field, double.NaN);
        }

        yield return SortsAsNull(field);
    }

    // A path into an array of plain values sorts as null, but does not equal it. The window has to meet such a row.
    private static BsonDocument SortsAsNull(string field) => field.Contains('.')
        ? Filters.Or([Filters.Equal(field, BsonNull.Value), Filters.Compare(field, "$exists", false)])
        : Filters.Equal(field, BsonNull.Value);

    private static BsonDocument OfTypes(string field, BsonType[][] ranks) =>
        Filters.Compare(field, "$type", new BsonArray(ranks.SelectMany(rank => rank).Select(type => (int)type)));

    private static int RankOf(BsonValue key, string field) =>
        Array.FindIndex(Ranks, rank => rank.Contains(key.BsonType)) is >= 0 and var found
            ? found
            : throw new MappingException(
                $"The field '{field}' holds a {key.BsonType}, which gives no position to scroll from. " +
                "Order by another property.");

    private static bool IsNaN(BsonValue key) =>
        key is BsonDouble { Value: double.NaN } || (key.IsDecimal128 && Decimal128.IsNaN(key.AsDecimal128));
}
