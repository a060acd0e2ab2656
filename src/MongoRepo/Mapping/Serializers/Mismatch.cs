using MongoDB.Bson;
using MongoRepo.Errors;

namespace MongoRepo.Mapping.Serializers;

internal static class Mismatch
{
    public static MappingException Reading(BsonType stored, Type target, Exception? cause = null)
    {
        var fix = stored == BsonType.Null && target.IsValueType
            ? "make the member nullable"
            : "change the member's type";
        return new MappingException(
            $"The stored {stored} does not fit {target.Display()}. Correct the stored value, or {fix}.", cause);
    }
}
