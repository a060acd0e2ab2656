using System.Text;
using MongoDB.Bson;

namespace MongoRepo.Operations;

/// <summary>
/// Refuses a command that is too large before it is sent. The server would refuse it only after the writes before it,
/// and beyond 48 MB by closing the connection.
/// </summary>
internal static class CommandSize
{
    // The server allows a command 16 KB more than a document. Half of that is left for the driver's own fields.
    private const int Largest = (16 * 1024 * 1024) + (8 * 1024);

    public static void RequireSendable(this EntityCollection collection, params ReadOnlySpan<BsonValue> parts)
    {
        var size = 0L;
        foreach (var part in parts)
        {
            size += Of(part);
        }

        if (size > Largest)
        {
            throw TooLarge(collection, null);
        }
    }

    public static MongoRepoException TooLarge(EntityCollection collection, Exception? cause) => new(
        $"The command for '{collection.Name}' is larger than the 16 MB that MongoDB takes, so it was not sent. " +
        "Split its list of values into parts; FindAllByIdAsync does that by itself.",
        cause);

    /// <summary>The length of a value as BSON, without writing it.</summary>
    public static long Of(BsonValue value) => value switch
    {
        BsonString text => 5 + Encoding.UTF8.GetByteCount(text.Value),
        BsonDocument fields => OfDocument(fields),
        BsonArray items => OfArray(items),
        BsonBinaryData binary => 5 + binary.Bytes.Length,
        BsonRegularExpression regex => 2 + Encoding.UTF8.GetByteCount(regex.Pattern) + regex.Options.Length,
        BsonNull => 0,
        BsonBoolean => 1,
        BsonInt32 => 4,
        BsonObjectId => 12,
        BsonDecimal128 => 16,
        _ => 8,
    };

    private static long OfDocument(BsonDocument fields)
    {
        var size = 5L;
        for (var index = 0; index < fields.ElementCount; index++)
        {
            var field = fields.GetElement(index);
            size += 2 + Encoding.UTF8.GetByteCount(field.Name) + Of(field.Value);
        }

        return size;
    }

    // Each item is named by its index.
    private static long OfArray(BsonArray items)
    {
        var size = 5L;
        for (var index = 0; index < items.Count; index++)
        {
            var digits = index < 10 ? 1 : 1 + (int)Math.Log10(index);
            size += 2 + digits + Of(items[index]);
        }

        return size;
    }
}
