using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Options;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping.Discovery;

namespace MongoRepo.Mapping.Serializers;

/// <summary>
/// Reads a number or an enum from any numeric BSON type that holds it exactly. These serializers serve for reading
/// only: the driver's LINQ translator accepts no numeric serializer but its own.
/// </summary>
internal static class ExactNumbers
{
    private static readonly RepresentationConverter Driver = new(allowOverflow: false, allowTruncation: true);

    public static IBsonSerializer ForReading(IBsonSerializer serializer)
    {
        if (serializer is INullableSerializer nullable && DriverRegistrations.IsBuiltIn(serializer))
        {
            return NullableSerializer.Create(ForReading(nullable.ValueSerializer));
        }

        var type = serializer.ValueType;
        var number = type.IsEnum ? type.GetEnumUnderlyingType() : type;

        // For Decimal128, the driver allows truncation without being asked to.
        var allowsLoss = serializer is IRepresentationConverterConfigurable { Converter: var converter }
            && (converter.AllowOverflow
                || (converter.AllowTruncation && serializer.Representation() != BsonType.Decimal128));
        return Type.GetTypeCode(number) is >= TypeCode.SByte and <= TypeCode.Decimal
            && DriverRegistrations.IsBuiltIn(serializer) && !allowsLoss
            ? Generic.Create<IBsonSerializer>(typeof(ExactReader<,>), [type, number], serializer)
            : ExactCodes.ForReading(serializer);
    }

    /// <summary>Reads a <typeparamref name="T"/>, which is <typeparamref name="TNumber"/> or an enum of it.</summary>
    private sealed class ExactReader<T, TNumber>(IBsonSerializer<T> driver) : SerializerBase<T>
        where TNumber : struct, INumber<TNumber>
    {
        private static readonly bool IsInteger = Type.GetTypeCode(typeof(TNumber)) <= TypeCode.UInt64;

        // The driver stores some extremes as other values, so it has to read its own form.
        private readonly BsonType? _ownForm = driver.Representation();

        public override T Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
        {
            var reader = context.Reader;
            var stored = reader.CurrentBsonType;
            var isOtherNumber = stored != _ownForm && stored is BsonType.Int32 or BsonType.Int64 or BsonType.Double;
            if (!isOtherNumber && stored != BsonType.Decimal128)
            {
                return driver.Deserialize(context, args);
            }

            var number = Read(reader, stored) ?? throw Mismatch.Reading(stored, typeof(T));
            return Unsafe.As<TNumber, T>(ref number);
        }

        private static TNumber? Read(IBsonReader reader, BsonType stored) => stored switch
        {
            BsonType.Int32 => FromInteger(reader.ReadInt32()),
            BsonType.Int64 => FromInteger(reader.ReadInt64()),
            BsonType.Double => FromDouble(reader.ReadDouble()),
            _ => FromDecimal(reader.ReadDecimal128()),
        };

        private static TNumber? FromInteger(Int128 value)
        {
            var number = TNumber.CreateSaturating(value);
            return Int128.CreateSaturating(number) == value ? number : null;
        }

        private static TNumber? FromDouble(double value)
        {
            if (IsInteger)
            {
                return double.IsInteger(value) ? FromInteger(Int128.CreateSaturating(value)) : null;
            }

            // The shortest text of a double keeps all its digits, where a cast to decimal keeps fifteen.
            var number = typeof(TNumber) == typeof(decimal) ? Parse(Text(value)) : TNumber.CreateSaturating(value);
            var back = typeof(TNumber) == typeof(decimal) && number is { } exact
                ? double.Parse(Text(exact), CultureInfo.InvariantCulture)
                : double.CreateSaturating(number.GetValueOrDefault());
            return back.Equals(value) ? number : null;
        }

        private static TNumber? FromDecimal(Decimal128 value)
        {
            if (typeof(TNumber) == typeof(decimal) && FitsDecimal(value))
            {
                return TNumber.CreateChecked(Driver.ToDecimal(value));
            }

            var number = Parse(value.ToString());
            return number is { } parsed && (Decimal128.IsNaN(value) || Decimal128.Parse(Text(parsed)) == value)
                ? parsed
                : null;
        }

        // Up to 96 bits of digits and 28 places, or the value that the driver stores for decimal's extremes.
        private static bool FitsDecimal(Decimal128 value)
        {
            const int exponentBias = 6176;
            var high = value.GetIEEEHighBits();
            var exponent = (int)((high >> 49) & 0x3FFF) - exponentBias;
            return (exponent is <= 0 and >= -28 && (high & 0x1_FFFF_0000_0000) == 0)
                || value == Decimal128.MaxValue || value == Decimal128.MinValue;
        }

        private static TNumber? Parse(string text) =>
            TNumber.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : null;

        private static string Text(IFormattable number) => number.ToString(null, CultureInfo.InvariantCulture);
    }
}
