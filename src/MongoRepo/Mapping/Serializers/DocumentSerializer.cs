using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Conventions;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping.Discovery;

namespace MongoRepo.Mapping.Serializers;

/// <summary>
/// Stores a class, record, struct or interface member by member, and hands subtypes to their own serializers.
/// Its parts are built on first use, so that types can refer to each other.
/// </summary>
internal sealed class DocumentSerializer<T>(MappingModel mapping, bool isRoot)
    : SerializerBase<T?>, IDocumentSerializer, IHasDiscriminatorConvention
{
    private readonly Lazy<TypeModel> _model =
        new(() => new TypeModelBuilder(mapping, typeof(T), isRoot).Build(), LazyThreadSafetyMode.PublicationOnly);

    private TypeHierarchy? _hierarchy;
    private DocumentReader<T>? _reader;
    private DocumentWriter<T>? _writer;

    public TypeModel Model => _model.Value;

    public Remainders Remainders { get; } = new();

    public IDiscriminatorConvention DiscriminatorConvention => Hierarchy;

    private TypeHierarchy Hierarchy => _hierarchy ??= mapping.GetHierarchy(typeof(T));

    private DocumentReader<T> Reader => _reader ??= new DocumentReader<T>(Model, Remainders, isRoot);

    private DocumentWriter<T> Writer => _writer ??= new DocumentWriter<T>(Model, Remainders, isRoot);

    public override T? Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        var stored = context.Reader.GetCurrentBsonType();
        if (stored == BsonType.Null && !typeof(T).IsValueType)
        {
            context.Reader.ReadNull();
            return default;
        }

        if (stored != BsonType.Document)
        {
            throw Mismatch.Reading(stored, typeof(T));
        }

        if (!Hierarchy.IsPolymorphic)
        {
            return Reader.Read(context, Hierarchy.IsAlwaysNamed ? Hierarchy.ElementName : null);
        }

        var actual = Hierarchy.GetActualType(context.Reader, typeof(T));
        return actual == typeof(T)
            ? Reader.Read(context, Hierarchy.ElementName)
            : (T)mapping.GetDocumentSerializer(actual, isRoot).ReadExact(context, Hierarchy.ElementName);
    }

    public override void Serialize(BsonSerializationContext context, BsonSerializationArgs args, T? value)
    {
        var declared = args.NominalType?.IsAssignableFrom(typeof(T)) == true ? args.NominalType : typeof(T);
        if (value is null)
        {
            context.Writer.WriteNull();
        }
        else if (typeof(T).IsValueType || value.GetType() == typeof(T))
        {
            Write(context, value, declared);
        }
        else
        {
            mapping.GetDocumentSerializer(value.GetType(), isRoot).WriteExact(context, value, declared);
        }
    }

    public object ReadExact(BsonDeserializationContext context, string? typeField) => Reader.Read(context, typeField)!;

    public void WriteExact(BsonSerializationContext context, object value, Type declared) =>
        Write(context, (T)value, declared);

    public bool TryGetMemberSerializationInfo(string memberName, out BsonSerializationInfo? serializationInfo)
    {
        serializationInfo = Model.Find(memberName) is { } member
            ? new BsonSerializationInfo(member.FieldName, member.Serializer, member.Type)
            : null;
        return serializationInfo is not null;
    }

    private void Write(BsonSerializationContext context, T value, Type declared)
    {
        var names = declared == typeof(T) || declared == typeof(object) ? Hierarchy : mapping.GetHierarchy(declared);
        var typeName = names.GetDiscriminator(declared, typeof(T));
        Writer.Write(context, value, typeName is null ? null : new BsonElement(names.ElementName, typeName));
    }
}
