using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Conventions;

namespace MongoRepo.Mapping.Discovery;

/// <summary>
/// Reads what the application has registered with the driver. The driver's public look-ups register a default for
/// whatever they are asked, which would make the application's own later registration throw; so this reads the
/// driver's private fields.
/// </summary>
internal static class DriverRegistrations
{
    private static DriverFields Fields => DriverFields.Require();

    public static bool IsBuiltIn(object part) => part.GetType().Assembly == typeof(BsonSerializer).Assembly;

    public static BsonClassMap? ClassMap(Type type) =>
        BsonClassMap.IsClassMapRegistered(type)
            ? BsonClassMap.GetRegisteredClassMaps().First(map => map.ClassType == type)
            : null;

    public static IBsonSerializer? Serializer(Type type, IBsonSerializerRegistry forChildren) =>
        Fields.Serializers.GetValueOrDefault(type) ?? Fields.Providers
            .Where(each => !IsBuiltIn(each) || each is TypeMappingSerializationProvider)
            .Select(each => each is IRegistryAwareBsonSerializationProvider aware
                ? aware.GetSerializer(type, forChildren)
                : each.GetSerializer(type))
            .FirstOrDefault(serializer => serializer is not null);

    /// <summary>
    /// Whether a serializer is the one that the driver has for its type, and so says nothing of a member.
    /// </summary>
    public static bool IsOfItsType(IBsonSerializer serializer) =>
        ReferenceEquals(Fields.Serializers.GetValueOrDefault(serializer.ValueType), serializer);

    public static IBsonSerializer? Serializer(BsonMemberMap member) => Fields.SerializerOf(member);

    /// <summary>What <c>SetCreator</c> was given. The driver keeps its own default in the same field.</summary>
    public static Func<object>? Creator(BsonClassMap map) =>
        Fields.CreatorOf(map) is { } creator && creator.Method.Module.Assembly != typeof(BsonSerializer).Assembly
            ? creator
            : null;

    public static IDiscriminatorConvention? DiscriminatorConvention(BsonClassMap map)
    {
        if (Fields.ConventionOf(map) is { } own)
        {
            return own;
        }

        var gate = Fields.ConfigLock;
        gate.EnterReadLock();
        try
        {
            return Fields.Conventions.GetValueOrDefault(map.ClassType);
        }
        finally
        {
            gate.ExitReadLock();
        }
    }
}
