using System.Reflection;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Conventions;

namespace MongoRepo.Mapping.Discovery;

/// <summary>
/// Reads what the application has registered with the driver. The driver's public look-ups register a default for
/// whatever they are asked, which would make the application's own later registration throw; so this reads the
/// driver's private fields. Where a later driver lacks one, it takes the public look-up and its side effect.
/// </summary>
internal static class DriverRegistrations
{
    private const BindingFlags Hidden = BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly FieldInfo? Cache = Field<BsonSerializerRegistry>("_cache");
    private static readonly FieldInfo? Providers = Field<BsonSerializerRegistry>("_serializationProviders");
    private static readonly FieldInfo? MemberSerializer = Field<BsonMemberMap>("_serializer");
    private static readonly FieldInfo? MapConvention = Field<BsonClassMap>("_discriminatorConvention");
    private static readonly FieldInfo? MapCreator = Field<BsonClassMap>("_creator");
    private static readonly FieldInfo? ConfigLock = typeof(BsonSerializer).GetField("__configLock", Hidden);
    private static readonly FieldInfo? Conventions =
        typeof(BsonSerializer).GetField("__discriminatorConventions", Hidden);

    /// <summary>Whether this driver has every field that is read here.</summary>
    public static bool AreReadable =>
        new[] { Cache, Providers, MemberSerializer, MapConvention, MapCreator, ConfigLock, Conventions }
            .All(each => each is not null);

    public static bool IsBuiltIn(object part) => part.GetType().Assembly == typeof(BsonSerializer).Assembly;

    public static BsonClassMap? ClassMap(Type type) =>
        BsonClassMap.IsClassMapRegistered(type)
            ? BsonClassMap.GetRegisteredClassMaps().First(map => map.ClassType == type)
            : null;

    public static IBsonSerializer? Serializer(Type type, IBsonSerializerRegistry forChildren)
    {
        var registry = BsonSerializer.SerializerRegistry;
        if (Cache?.GetValue(registry) is not IReadOnlyDictionary<Type, IBsonSerializer> cache
            || Providers?.GetValue(registry) is not IEnumerable<IBsonSerializationProvider> providers)
        {
            return registry.GetSerializer(type);
        }

        return cache.GetValueOrDefault(type) ?? providers
            .Where(each => !IsBuiltIn(each) || each is TypeMappingSerializationProvider)
            .Select(each => each is IRegistryAwareBsonSerializationProvider aware
                ? aware.GetSerializer(type, forChildren)
                : each.GetSerializer(type))
            .FirstOrDefault(serializer => serializer is not null);
    }

    public static IBsonSerializer? Serializer(BsonMemberMap member) =>
        MemberSerializer is null ? member.GetSerializer() : (IBsonSerializer?)MemberSerializer.GetValue(member);

    /// <summary>What <c>SetCreator</c> was given. The driver keeps its own default in the same field.</summary>
    public static Func<object>? Creator(BsonClassMap map) =>
        MapCreator?.GetValue(map) is Func<object> creator
            && creator.Method.Module.Assembly != typeof(BsonSerializer).Assembly
            ? creator
            : null;

    public static IDiscriminatorConvention? DiscriminatorConvention(BsonClassMap map)
    {
        if (MapConvention?.GetValue(map) is IDiscriminatorConvention own)
        {
            return own;
        }

        if (ConfigLock?.GetValue(null) is not ReaderWriterLockSlim gate
            || Conventions?.GetValue(null) is not IReadOnlyDictionary<Type, IDiscriminatorConvention> conventions)
        {
            return BsonSerializer.LookupDiscriminatorConvention(map.ClassType);
        }

        gate.EnterReadLock();
        try
        {
            return conventions.GetValueOrDefault(map.ClassType);
        }
        finally
        {
            gate.ExitReadLock();
        }
    }

    private static FieldInfo? Field<T>(string name) => typeof(T).GetField(name, Hidden);
}
