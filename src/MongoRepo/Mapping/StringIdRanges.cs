using System.Globalization;
using MongoDB.Bson;

namespace MongoRepo.Mapping;

/// <summary>
/// A range on a string id. The server compares text only with text, and an ObjectId only with an ObjectId, so the
/// range is given once for each.
/// </summary>
internal static class StringIdRanges
{
    private static readonly UInt128 PastTheLast = UInt128.One << 96;

    public static BsonDocument Compare(string field, string comparison, BsonValue bound)
    {
        var text = bound.ToString()!;
        var first = FirstObjectIdFrom(text, isExcluded: comparison is "$gt" or "$lte");
        var asObjectId = (comparison is "$gt" or "$gte", first < PastTheLast) switch
        {
            (true, true) => Filters.Compare(field, "$gte", ObjectId.Parse(Digits(first))),
            (false, true) => Filters.Compare(field, "$lt", ObjectId.Parse(Digits(first))),
            (false, false) => Filters.Compare(field, "$type", "objectId"),
            (true, false) => null,
        };
        var asText = Filters.Compare(field, comparison, text);
        return asObjectId is null ? asText : Filters.Or([asObjectId, asText]);
    }

    // ObjectIds have the order of their text, so halving finds the place of any text among them.
    private static UInt128 FirstObjectIdFrom(string text, bool isExcluded)
    {
        var (low, high) = (UInt128.Zero, PastTheLast);
        while (low < high)
        {
            var middle = (low + high) / 2;
            var order = string.CompareOrdinal(Digits(middle), text);
            (low, high) = order > 0 || (order == 0 && !isExcluded) ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    private static string Digits(UInt128 id) => id.ToString("x24", CultureInfo.InvariantCulture);
}
