using System.Reflection;
using MongoDB.Bson.Serialization;
using MongoRepo.Errors;

namespace MongoRepo.Mapping;

/// <summary>One stored property or field.</summary>
internal sealed class MemberModel(BsonMemberMap map, MemberInfo info, string fieldName, IBsonSerializer serializer)
{
    private Func<object, object?>? _get;
    private Action<object, object?>? _set;

    /// <summary>The driver's settings for the member: its default, whether it is required, and so on.</summary>
    public BsonMemberMap Map { get; } = map;

    public MemberInfo Info { get; } = info;

    public string FieldName { get; } = fieldName;

    public IBsonSerializer Serializer { get; } = serializer;

    public bool IsId { get; init; }

    public bool IsCatchAll { get; init; }

    public bool OmitsNull { get; init; }

    public string Name => Info.Name;

    public Type Type => Map.MemberType;

    public bool CanBeSet => MemberAccess.CanSet(Info);

    public TAttribute? Mark<TAttribute>()
        where TAttribute : Attribute => Info.GetCustomAttribute<TAttribute>(inherit: true);

    public object? GetValue(object owner) => (_get ??= MemberAccess.Getter<object, object?>(Info))(owner);

    public void SetValue(object owner, object? value) => (_set ??= MemberAccess.Setter<object?>(Info))(owner, value);

    public override string ToString() => $"{Info.DeclaringType!.Display()}.{Name}";
}
