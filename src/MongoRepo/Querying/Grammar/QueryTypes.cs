namespace MongoRepo.Querying.Grammar;

/// <summary>Recognises the types that the grammar gives a meaning to.</summary>
internal static class QueryTypes
{
    // The numbers that each numeric type holds without loss.
    private static readonly Dictionary<string, string[]> Narrower = new()
    {
        ["System.Int16"] = ["SByte", "Byte"],
        ["System.UInt16"] = ["Byte"],
        ["System.Int32"] = ["SByte", "Byte", "Int16", "UInt16"],
        ["System.UInt32"] = ["Byte", "UInt16"],
        ["System.Int64"] = ["SByte", "Byte", "Int16", "UInt16", "Int32", "UInt32"],
        ["System.UInt64"] = ["Byte", "UInt16", "UInt32"],
        ["System.Single"] = ["SByte", "Byte", "Int16", "UInt16"],
        ["System.Double"] = ["SByte", "Byte", "Int16", "UInt16", "Int32", "UInt32", "Single"],
        ["System.Decimal"] = ["SByte", "Byte", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64"],
    };

    public static IQueryType WithoutNullable(this IQueryType type) => type.IsNullable() ? type.Arguments[0] : type;

    public static bool IsNullable(this IQueryType type) => type.Definition == "System.Nullable`1";

    public static bool IsText(this IQueryType type) => type.Definition == "System.String";

    public static bool IsBoolean(this IQueryType type) => type.Definition == "System.Boolean";

    public static bool IsRegex(this IQueryType type) => type.Definition == "System.Text.RegularExpressions.Regex";

    /// <summary>Whether it is one of these types of MongoRepo's.</summary>
    public static bool IsOneOf(this IQueryType type, params string[] names) =>
        names.Any(name => type.WithoutNullable().Definition == "MongoRepo." + name);

    /// <summary>
    /// Whether it may be a record, class or interface of the application's. Mapping decides the rest.
    /// A BsonDocument takes a row as it is stored.
    /// </summary>
    public static bool MayProject(this IQueryType type) => type.Definition == "MongoDB.Bson.BsonDocument"
        || (type.Item is null && !type.Definition.StartsWith("System.", StringComparison.Ordinal));

    /// <summary>Whether every value of <paramref name="other"/>, null aside, can stand for one of this type.</summary>
    public static bool Holds(this IQueryType type, IQueryType? other)
    {
        if (other is null)
        {
            return false;
        }

        var target = type.WithoutNullable();
        var source = other.Definition == "MongoRepo.Ref`1" ? other.Arguments[0] : other.WithoutNullable();
        return target.Accepts(source) || (Narrower.TryGetValue(target.Definition, out var numbers)
            && numbers.Any(number => source.Definition == "System." + number));
    }
}
