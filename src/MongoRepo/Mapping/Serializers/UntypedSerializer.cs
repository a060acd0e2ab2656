using System.Collections;
using System.Dynamic;
using MongoDB.Bson;
using MongoDB.Bson.IO;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;

namespace MongoRepo.Mapping.Serializers;

/// <summary>
/// Stores a member of type <see cref="object"/> in the driver's form. Collections in it are walked here, since the
/// driver would give their dates and Guids to its process-wide serializers.
/// </summary>
internal sealed class UntypedSerializer(ObjectSerializer driver, MappingModel mapping) : SerializerBase<object?>
{
    private const string ValueField = "_v";

    private IBsonSerializer<List<object?>?> Items => field ??= new CollectionSerializer<List<object?>, object?>(this);

    private IBsonSerializer<IDictionary<string, object?>?> Fields => field ??=
        new DictionarySerializer<IDictionary<string, object?>, string, object?>(StringSerializer.Instance, this, null);

    public override object? Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args) =>
        context.Reader.GetCurrentBsonType() switch
        {
            BsonType.Array when context.DynamicArraySerializer?.ValueType == typeof(List<object>) =>
                Items.Deserialize(context),
            BsonType.Document => ReadDocument(context, args),
            _ => driver.Deserialize(context, args),
        };

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, object? value)
    {
        var type = value?.GetType() ?? typeof(object);
        if (type == typeof(List<object>))
        {
            Items.Serialize(context, value);
        }
        else if (value is ExpandoObject fields)
        {
            Fields.Serialize(context, fields);
        }
        else if (value is IEnumerable && IsWalked(type) && driver.AllowedSerializationTypes(type))
        {
            WriteWithItsType(context, value);
        }
        else
        {
            WriteByDriver(context, args, value, type);
        }
    }

    private bool IsWalked(Type type) => CollectionFactory.ItemTypeOf(type) is not null && type != typeof(ExpandoObject)
        && References.ReferenceModel.ItemOf(type).WithoutNullable() is var item
        && (item == typeof(object) || item == typeof(DateTime) || item == typeof(Guid))
        && mapping.GetSerializer(type) is ICollectionSerializer or IKeyedSerializer;

    private object? ReadDocument(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        var type = driver.DiscriminatorConvention.GetActualType(context.Reader, typeof(object));
        if (type == typeof(object) && context.DynamicDocumentSerializer?.ValueType == typeof(ExpandoObject))
        {
            IDictionary<string, object?> fields = new ExpandoObject();
            foreach (var field in Fields.Deserialize(context)!)
            {
                fields.Add(field);
            }

            return fields;
        }

        return driver.AllowedDeserializationTypes(type) && IsWalked(type)
            ? ReadWithItsType(context, type)
            : driver.Deserialize(context, args);
    }

    private object ReadWithItsType(BsonDeserializationContext context, Type type)
    {
        var reader = context.Reader;
        reader.ReadStartDocument();
        reader.ReadName(driver.DiscriminatorConvention.ElementName);
        reader.SkipValue();
        reader.ReadName(ValueField);
        var value = mapping.GetSerializer(type).Deserialize(context);
        reader.ReadEndDocument();
        return value;
    }

    private void WriteWithItsType(BsonSerializationContext context, object value)
    {
        var names = driver.DiscriminatorConvention;
        context.Writer.WriteStartDocument();
        context.Writer.WriteName(names.ElementName);
        BsonValues.Write(context, names.GetDiscriminator(typeof(object), value.GetType()));
        context.Writer.WriteName(ValueField);
        mapping.GetSerializer(value.GetType()).Serialize(context, value);
        context.Writer.WriteEndDocument();
    }

    private void WriteByDriver(BsonSerializationContext context, BsonSerializationArgs args, object? value, Type type)
    {
        try
        {
            driver.Serialize(context, args, value is DateTime date ? UtcDateTimeSerializer.Specify(date) : value);
        }
        catch (BsonSerializationException) when (!driver.AllowedSerializationTypes(type))
        {
            throw new MappingException(
                $"A member of type object cannot hold a {type.Display()}, since a stored name would then choose the " +
                "class to create. Declare the member as that type, or as a base class or interface of it.");
        }
    }
}
