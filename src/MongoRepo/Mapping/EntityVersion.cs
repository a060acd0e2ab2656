using System.Globalization;
using MongoDB.Bson;
using MongoRepo.Errors;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping;

/// <summary>The member marked <see cref="VersionAttribute"/>.</summary>
internal sealed class EntityVersion(MemberModel member)
{
    public MemberModel Member { get; } = member;

    public static EntityVersion? For(TypeModel type)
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
        return fault is null ? new(member) : throw new MappingException($"{member} has [Version], but {fault}.");
    }

    public long Of(object entity) => Convert.ToInt64(Member.GetValue(entity), CultureInfo.InvariantCulture);

    /// <summary>Matches a stored version. A document with none counts as version 0.</summary>
    public BsonDocument Match(long version)
    {
        var stored = BsonValues.From(Member.Serializer, Boxed(version));
        return version == 0 ? Filters.In(Member.FieldName, [stored, BsonNull.Value]) : new(Member.FieldName, stored);
    }

    public object Boxed(long version) =>
        Convert.ChangeType(version, Member.Type.WithoutNullable(), CultureInfo.InvariantCulture);
}
