using System.Globalization;
using System.Text;
using System.Text.Json;
using MongoDB.Bson;

namespace MongoRepo.Seeding.Reading;

/// <summary>A number as the file has it. A double may not hold all the digits that a decimal member can.</summary>
internal sealed class WrittenNumber(string text, double value) : BsonDouble(value)
{
    public string Text { get; } = text;

    /// <summary>
    /// Replaces those that no member has read. The driver cannot serialize a class that it does not know.
    /// </summary>
    public static BsonValue Settle(BsonValue value) => value switch
    {
        WrittenNumber { Text: var digits } when !digits.AsSpan().ContainsAny(".eE") &&
            Decimal128.TryParse(digits, out var whole) => whole,
        WrittenNumber number => new BsonDouble(number.Value),
        BsonDocument fields => new BsonDocument(fields.Select(it => new BsonElement(it.Name, Settle(it.Value)))),
        BsonArray items => new BsonArray(items.Select(Settle)),
        _ => value,
    };
}

/// <summary>Reads JSON as BSON, knowing nothing of the entity.</summary>
internal static class JsonValues
{
    /// <summary>Reads the value that the reader stands on.</summary>
    public static BsonValue Read(ref Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.StartObject => ExtendedJson.Unwrap(ReadObject(ref reader)),
        JsonTokenType.StartArray => ReadArray(ref reader),
        JsonTokenType.String => ReadText(ref reader),
        JsonTokenType.Number => ReadNumber(ref reader),
        JsonTokenType.Null => BsonNull.Value,
        _ => reader.GetBoolean(),
    };

    /// <summary>Moves from an object or an array to one of its values.</summary>
    public static bool TryEnter(ref Utf8JsonReader reader, string step)
    {
        if (reader.TokenType is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
        {
            return false;
        }

        for (var index = 0; reader.Read() && !IsEnd(reader.TokenType); index++)
        {
            var name = index.ToString(CultureInfo.InvariantCulture);
            if (reader.TokenType == JsonTokenType.PropertyName)
            {
                name = ReadText(ref reader);
                reader.Read();
            }

            if (name.Equals(step, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }

            reader.Skip();
        }

        return false;
    }

    private static bool IsEnd(JsonTokenType token) => token is JsonTokenType.EndObject or JsonTokenType.EndArray;

    private static BsonDocument ReadObject(ref Utf8JsonReader reader)
    {
        var fields = new BsonDocument();
        while (reader.Read() && !IsEnd(reader.TokenType))
        {
            var key = ReadText(ref reader);
            if (key.Contains('\0', StringComparison.Ordinal))
            {
                throw new MappingException("A key holds the character U+0000, which no field name can. Remove it.");
            }

            if (fields.Contains(key))
            {
                throw new MappingException($"The key '{key}' stands twice. Keep one.");
            }

            reader.Read();
            fields.Add(key, Read(ref reader));
        }

        return fields;
    }

    private static BsonArray ReadArray(ref Utf8JsonReader reader)
    {
        var items = new BsonArray();
        while (reader.Read() && !IsEnd(reader.TokenType))
        {
            items.Add(Read(ref reader));
        }

        return items;
    }

    private static string ReadText(ref Utf8JsonReader reader)
    {
        try
        {
            return reader.GetString()!;
        }
        catch (InvalidOperationException)
        {
            throw new MappingException("A \\u escape is half of a surrogate pair. Add the other half, or remove it.");
        }
    }

    private static BsonValue ReadNumber(ref Utf8JsonReader reader)
    {
        if (reader.TryGetInt32(out var small))
        {
            return small;
        }

        if (reader.TryGetInt64(out var large))
        {
            return large;
        }

        return reader.TryGetDouble(out var real) && double.IsFinite(real)
            ? new WrittenNumber(Encoding.UTF8.GetString(reader.ValueSpan), real)
            : throw new MappingException("The number is too large for a double. Write it as a $numberDecimal.");
    }
}
