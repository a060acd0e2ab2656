using System.Globalization;
using MongoDB.Bson;
using MongoRepo.Errors;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping;

/// <summary>The member marked <see cref="VersionAttribute"/>.</summary>
/// <param name="member">The member.</param>
/// <param name="startsAtZero">Whether an insert stores 0, as Spring Data does. Null then means "never stored".</param>
internal sealed class EntityVersion(MemberModel member, bool startsAtZero)
{
    private readonly bool _isNullable = member.Type.WithoutNullable() != member.Type;
    private Func<object, long?>? _get;

    public MemberModel Member { get; } = member;

    /// <summary>The version of a new document.</summary>
    public int First => startsAtZero ? 0 : 1;

    public static EntityVersion? For(TypeModel type, MappingOptions options)
    {
        var marked = type.Members.Where(member => member.Mark<VersionAttribute>() is not null).ToList();
        if (marked is not [var member, ..])
        {
            return null;
        }

        var valueType = member.Type.WithoutNullable();
        var fault = marked.Count > 1 ? $"so has '{marked[1].Name}'. Keep one"
            : member.IsId ? "is the id. Use another member"
            : valueType != typeof(int) && valueType != typeof(long) ? $"is a {member.Type.Display()}. Use int or long"
            : !member.CanBeSet && !type.Type.IsAbstract ? "cannot be set. Give it a setter, which may be private"
            : null;
        return fault is null
            ? new(member, options.FollowsSpringData)
            : throw new MappingException($"{member} has [Version], but {fault}.");
    }

    public long? Of(object entity) => (_get ??= Member.Getter<long?>())(entity) ?? (startsAtZero ? null : 0);

    /// <summary>Whether the version alone shows that the entity has been stored.</summary>
    public bool ShowsStored(object entity) =>
        Of(entity) is { } version && (version != 0 || (startsAtZero && _isNullable));

    /// <summary>The version after another, or the first one after null.</summary>
    public object Next(long? version) => Boxed(version + 1 ?? First);

    public BsonValue Store(long version) => BsonValues.From(Member.Serializer, Boxed(version));

    /// <summary>Matches a stored version. A document with none counts as version 0.</summary>
    public BsonDocument Match(long? version) => version switch
    {
        null => new(Member.FieldName, BsonNull.Value),
        0 => Filters.In(Member.FieldName, [Store(0), BsonNull.Value]),
        _ => new(Member.FieldName, Store(version.Value)),
    };

    private object Boxed(long version) => version > int.MaxValue && Member.Type.WithoutNullable() == typeof(int)
        ? throw new MappingException($"{Member} has the highest version that an int can hold. Declare it as long.")
        : Convert.ChangeType(version, Member.Type.WithoutNullable(), CultureInfo.InvariantCulture);
}
