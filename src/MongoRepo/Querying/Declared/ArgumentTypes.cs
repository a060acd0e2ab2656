using System.Text.RegularExpressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying.Declared;

/// <summary>What an operator does with its value.</summary>
internal enum ValueUse
{
    /// <summary>Compares it with a member, or with the items of one.</summary>
    Compared,

    /// <summary>Compares each item of it.</summary>
    Listed,

    /// <summary>Takes one value or a list of them, as the two operands of an expression's <c>$in</c> do.</summary>
    Either,

    /// <summary>Stores it in a member, which has to be able to read it back.</summary>
    Assigned,
}

/// <summary>Says which parameters may stand with a member.</summary>
internal static class ArgumentTypes
{
    public static bool Fits(Type parameter, IBsonSerializer member, ValueUse use)
    {
        var type = parameter.WithoutNullable();
        if (type == typeof(object) || type.IsAssignableTo(typeof(BsonValue)))
        {
            return true;
        }

        return use switch
        {
            ValueUse.Listed => CollectionFactory.ItemTypeOf(type) is { } item && Fits(item, member, ValueUse.Compared),
            ValueUse.Either => Fits(type, member, ValueUse.Compared) || Fits(type, member, ValueUse.Listed),
            ValueUse.Compared when member.Items() is { } items && FitsWhole(type, items, use) => true,
            _ => FitsWhole(type, member, use),
        };
    }

    public static bool IsNumber(Type type) =>
        !type.IsEnum && Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.Decimal;

    public static bool Holds(Type wanted, Type given) => new RuntimeType(wanted).Holds(new RuntimeType(given));

    private static bool FitsWhole(Type type, IBsonSerializer member, ValueUse use)
    {
        if (member.Items() is { } items)
        {
            return CollectionFactory.ItemTypeOf(type) is { } item && item != type && Fits(item, items, use);
        }

        var value = member.WithoutNullable();
        if (value is IReferenceSerializer { Reference: var to })
        {
            return IsRelated(ReferenceModel.TargetOf(type), to.TargetType) ||
                (!to.IsDbRef && FitsWhole(type, to.Key.Serializer, use));
        }

        var wanted = value.ValueType;
        if (IsNumber(type) && IsNumber(wanted))
        {
            return use != ValueUse.Assigned || Holds(wanted, type);
        }

        return IsRelated(type, wanted) ||
            wanted == typeof(BsonValue) ||
            (type == typeof(Regex) && wanted == typeof(string) && use != ValueUse.Assigned) ||
            (type == typeof(string) && (wanted == typeof(ObjectId) || wanted == typeof(Guid)));
    }

    private static bool IsRelated(Type one, Type other) => one.IsAssignableFrom(other) || other.IsAssignableFrom(one);
}
