using MongoDB.Bson;

namespace MongoRepo.Mapping.Serializers;

/// <summary>Converts the value of a member that takes all unmapped fields.</summary>
internal static class CatchAll
{
    public static object From(BsonDocument fields, Type memberType)
    {
        if (memberType == typeof(BsonDocument))
        {
            return fields;
        }

        var values = memberType.IsInterface
            ? new Dictionary<string, object?>()
            : (IDictionary<string, object?>)Activator.CreateInstance(memberType)!;
        foreach (var field in fields)
        {
            values[field.Name] = ToPlain(field.Value);
        }

        return values;
    }

    public static IEnumerable<BsonElement> ToFields(object? value) => value switch
    {
        BsonDocument fields => fields,
        IDictionary<string, object?> values => values.Select(each => new BsonElement(each.Key, ToBson(each.Value))),
        _ => [],
    };

    // Binary values other than plain bytes keep their BSON form: as an array or a Guid they would lose their subtype.
    private static object? ToPlain(BsonValue value) => value switch
    {
        BsonDocument document => From(document, typeof(IDictionary<string, object?>)),
        BsonArray array => array.Select(ToPlain).ToList(),
        BsonBinaryData { SubType: BsonBinarySubType.UuidStandard } guid => guid.ToGuid(),
        BsonBinaryData { SubType: not BsonBinarySubType.Binary } => value,
        _ => BsonTypeMapper.MapToDotNetValue(value),
    };

    private static BsonValue ToBson(object? value) => value switch
    {
        BsonValue bson => bson,
        Guid guid => new BsonBinaryData(guid, GuidRepresentation.Standard),
        DateTime date => UtcDateTimeSerializer.Specify(date),
        IDictionary<string, object?> => new BsonDocument(ToFields(value)),
        List<object?> items => new BsonArray(items.Select(ToBson)),
        _ => BsonTypeMapper.MapToBsonValue(value),
    };
}
