using MongoDB.Bson;
using MongoDB.Driver;

namespace MongoRepo.Querying;

internal static class Collations
{
    /// <summary>Reads a locale, or a collation as JSON.</summary>
    /// <exception cref="ArgumentException">The text is neither.</exception>
    public static Collation Parse(string text)
    {
        try
        {
            return text.TrimStart().StartsWith('{') ? Collation.FromBsonDocument(BsonDocument.Parse(text)) : new(text);
        }
        catch (Exception error) when (error is FormatException or ArgumentException or InvalidCastException)
        {
            throw new ArgumentException(
                "A Collation is a locale such as 'de', or such as { locale: 'en', strength: 2 }.");
        }
    }
}
