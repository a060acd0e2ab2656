using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.IdGenerators;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping;

/// <summary>The id of an entity type: how it is generated, parsed from text, and matched.</summary>
internal abstract class EntityId(MemberModel member)
{
    public MemberModel Member { get; } = member;

    public abstract bool IsGenerated { get; }

    public static EntityId For(TypeModel type)
    {
        var member = type.Id ?? throw new MappingException(
            $"{type.Type.Display()} has no id. Add a member named Id, or mark one [Id].");
        if (member.Serializer is ICollectionSerializer or IBsonTupleSerializer)
        {
            throw new MappingException(
                $"{member} is stored as an array, which MongoDB refuses as an id. Use a record.");
        }

        return Generic.Create<EntityId>(typeof(EntityId<>), [member.Type], member, null);
    }

    /// <summary>A stored id, for a message.</summary>
    public static string Display(BsonValue id) =>
        id is BsonBinaryData { SubType: BsonBinarySubType.UuidStandard } guid ? $"{guid.ToGuid()}" : $"{id}";

    /// <summary>Whether the id is still null, zero or empty.</summary>
    public abstract bool IsUnset(object entity);

    /// <summary>A new id, for an entity or for a document that the server is to make.</summary>
    public abstract object Generate(object? entity);

    /// <summary>Gives an entity a new id, and gives back the empty one that it had, or null for the default.</summary>
    public abstract object? Assign(object entity);

    /// <summary>Undoes <see cref="Assign"/>.</summary>
    public abstract void Unassign(object entity, object? empty);

    /// <summary>
    /// The stored form of an id or of its text, as it comes from a route; null where it is malformed.
    /// </summary>
    public BsonValue? FromCaller(object? id) => id switch
    {
        null => null,
        _ when Member.Type == typeof(BsonValue) => BsonValue.Create(id),
        string text => IsWhole(text) && TryParse(text, out var parsed) ? Store(parsed) : null,
        _ when Member.Type.IsInstanceOfType(id) => Store(id),
        int or long or ObjectId or Guid => FromCaller($"{id}"),
        _ => throw new ArgumentException($"{Member} is a {Member.Type.Display()}, not a {id.GetType().Display()}."),
    };

    public BsonValue StoredValueOf(object entity) => Store(Member.GetValue(entity));

    public BsonValue Store(object? id) => BsonValues.FromArgument(Member.Serializer, id);

    /// <summary>A stored id as its entity would store it: 5 for 5.0, or an ObjectId for its text.</summary>
    public BsonValue Canonical(BsonValue stored)
    {
        try
        {
            return stored.IsObjectId ? stored : Store(BsonValues.To(Member.Serializer, stored));
        }
        catch (MappingException)
        {
            return stored;
        }
    }

    /// <summary>Every stored value that this id may have.</summary>
    public BsonValue[] FormsOf(BsonValue id) =>
        Member.Serializer is StringIdSerializer ? StringIdSerializer.FormsOf(id) : [id];

    public BsonDocument Match(BsonValue id) =>
        FormsOf(id) is { Length: > 1 } forms ? Filters.In("_id", forms) : Filters.Equal("_id", id);

    public BsonDocument MatchAny(IEnumerable<BsonValue> ids) => Filters.In("_id", ids.SelectMany(FormsOf));

    protected abstract bool TryParse(string text, [NotNullWhen(true)] out object? id);

    // Half of a surrogate pair cannot be stored, so no id has one.
    private static bool IsWhole(string text) => !text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF')
        || Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)) == text;
}

internal sealed class EntityId<TId> : EntityId
{
    private static readonly Type ValueType = typeof(TId).WithoutNullable();

    private readonly Lazy<Func<object, TId>> _get;
    private readonly Lazy<Action<object, TId>> _set;
    private readonly IIdGenerator? _generator;
    private readonly bool _asksGenerator;

    public EntityId(MemberModel member, IIdGenerator? generator)
        : base(member)
    {
        _get = new(member.Getter<TId>);
        _set = new(member.Setter<TId>);
        _generator = generator ?? member.Map.IdGenerator ?? DefaultGenerator();

        // Asking would box these for each document, and their only empty value is their default.
        _asksGenerator = _generator is not null && typeof(TId) != typeof(ObjectId) && typeof(TId) != typeof(Guid);
    }

    public override bool IsGenerated =>
        _generator is not (null or NullIdChecker) && !_generator.GetType().IsMadeFrom(typeof(ZeroIdChecker<>));

    public override bool IsUnset(object entity)
    {
        var id = _get.Value(entity);
        return EqualityComparer<TId>.Default.Equals(id, default) || (_asksGenerator && _generator!.IsEmpty(id));
    }

    public override object Generate(object? entity) => _generator!.GenerateId(null, entity);

    public override object? Assign(object entity)
    {
        var empty = _get.Value(entity);

        // The driver's generator would box the commonest id.
        var isPlain = typeof(TId) == typeof(ObjectId) && _generator is ObjectIdGenerator;
        _set.Value(entity, isPlain ? (TId)(object)ObjectId.GenerateNewId() : (TId)Generate(entity));
        return EqualityComparer<TId>.Default.Equals(empty, default) ? null : empty;
    }

    public override void Unassign(object entity, object? empty) =>
        _set.Value(entity, empty is null ? default! : (TId)empty);

    protected override bool TryParse(string text, [NotNullWhen(true)] out object? id)
    {
        if (ValueType == typeof(string) || ValueType == typeof(ObjectId))
        {
            id = ValueType == typeof(string) ? text : ObjectId.TryParse(text, out var parsed) ? parsed : null;
        }
        else if (ValueType.ArgumentsOf(typeof(IParsable<>)) is not null)
        {
            id = Generic.Call<object?>(typeof(EntityId<TId>), nameof(Parse), [ValueType], text);
        }
        else
        {
            id = Convert(text);
        }

        return id is not null;
    }

    private static IIdGenerator? DefaultGenerator() => ValueType switch
    {
        _ when ValueType == typeof(string) => StringObjectIdGenerator.Instance,
        _ when ValueType == typeof(ObjectId) => ObjectIdGenerator.Instance,
        _ when ValueType == typeof(Guid) => GuidGenerator.Instance,
        _ => null,
    };

    private static object? Parse<TValue>(string text)
        where TValue : IParsable<TValue> =>
        TValue.TryParse(text, CultureInfo.InvariantCulture, out var value) ? value : null;

    private object? Convert(string text)
    {
        var converter = TypeDescriptor.GetConverter(ValueType);
        if (!converter.CanConvertFrom(typeof(string)))
        {
            throw new MappingException(
                $"{Member} is a {ValueType.Display()}, which cannot be read from text. Use IRepository<T, " +
                $"{ValueType.Display()}>, or implement IParsable<{ValueType.Display()}>.");
        }

        try
        {
            return converter.ConvertFromInvariantString(text);
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            return null;
        }
    }
}
