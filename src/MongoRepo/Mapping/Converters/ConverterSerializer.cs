using System.Runtime.CompilerServices;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping.Converters;

internal interface IConverterSerializer : IBsonSerializer;

/// <summary>Stores values through a converter, which is built on first use: it may depend on a repository.</summary>
internal sealed class ConverterSerializer<T>(MappingModel mapping, object converterOrType)
    : SerializerBase<T?>, IConverterSerializer
{
    private readonly Mapper _mapper = new(mapping, unconverted: typeof(T));
    private IMongoConverter<T>? _converter;

    private IMongoConverter<T> Converter => _converter ??=
        (IMongoConverter<T>)(converterOrType is Type type ? mapping.GetConverter(type) : converterOrType);

    public override T? Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        var stored = BsonValues.Read(context.Reader);
        return !stored.IsBsonNull ? Converter.Read(stored, _mapper)
            : default(T) is null ? default
            : throw Mismatch.Reading(BsonType.Null, typeof(T));
    }

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, T? value)
    {
        // Each value that a converter hands back starts at depth 0, so only the stack shows a cycle.
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Nesting.TooDeep(typeof(T));
        }

        BsonValues.Write(context, value is null ? BsonNull.Value : Converter.Write(value, _mapper) ?? BsonNull.Value);
    }
}
