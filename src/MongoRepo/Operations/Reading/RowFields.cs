using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Operations.Reading;

/// <summary>Looks at a field of the row that is about to be read, and leaves the reader where it was.</summary>
internal static class RowFields
{
    /// <summary>Gives the value at a path, which is null where a step is missing or null.</summary>
    /// <param name="reader">It stands before the row.</param>
    /// <param name="path">The stored names.</param>
    /// <param name="obstacle">The type of a value on the way that is no document, and so has no next step.</param>
    public static BsonValue Peek(IBsonReader reader, string[] path, out BsonType? obstacle)
    {
        var start = reader.GetBookmark();
        var isFound = true;
        obstacle = null;
        for (var step = 0; isFound && step < path.Length; step++)
        {
            var type = reader.GetCurrentBsonType();
            if (type == BsonType.Document)
            {
                reader.ReadStartDocument();
                isFound = reader.FindElement(path[step]);
            }
            else
            {
                isFound = false;
                obstacle = type == BsonType.Null ? null : type;
            }
        }

        var value = isFound ? BsonValues.Read(reader) : BsonNull.Value;
        reader.ReturnToBookmark(start);
        return value;
    }
}
