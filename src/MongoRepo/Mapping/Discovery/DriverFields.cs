using System.Reflection;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Conventions;

namespace MongoRepo.Mapping.Discovery;

/// <summary>
/// The private fields of the driver that <see cref="DriverRegistrations"/> reads. Without one of them, a default of
/// the driver's would pass for the application's choice, and other data would be stored. So there is no fallback.
/// </summary>
internal sealed class DriverFields
{
    private const BindingFlags Hidden = BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly DriverFields Found = new();

    private readonly List<string> _missing = [];
    private readonly FieldInfo? _serializers;
    private readonly FieldInfo? _providers;
    private readonly FieldInfo? _memberSerializer;
    private readonly FieldInfo? _mapConvention;
    private readonly FieldInfo? _mapCreator;
    private readonly FieldInfo? _configLock;
    private readonly FieldInfo? _conventions;

    private DriverFields()
    {
        var registry = typeof(BsonSerializerRegistry);
        _serializers = Find<IReadOnlyDictionary<Type, IBsonSerializer>>(registry, "_cache");
        _providers = Find<IEnumerable<IBsonSerializationProvider>>(registry, "_serializationProviders");
        _memberSerializer = Find<IBsonSerializer>(typeof(BsonMemberMap), "_serializer");
        _mapConvention = Find<IDiscriminatorConvention>(typeof(BsonClassMap), "_discriminatorConvention");
        _mapCreator = Find<Func<object>>(typeof(BsonClassMap), "_creator");
        _configLock = Find<ReaderWriterLockSlim>(typeof(BsonSerializer), "__configLock");
        _conventions = Find<IReadOnlyDictionary<Type, IDiscriminatorConvention>>(
            typeof(BsonSerializer), "__discriminatorConventions");
    }

    public IReadOnlyDictionary<Type, IBsonSerializer> Serializers =>
        (IReadOnlyDictionary<Type, IBsonSerializer>)_serializers!.GetValue(BsonSerializer.SerializerRegistry)!;

    public IEnumerable<IBsonSerializationProvider> Providers =>
        (IEnumerable<IBsonSerializationProvider>)_providers!.GetValue(BsonSerializer.SerializerRegistry)!;

    /// <summary>Guards <see cref="Conventions"/>.</summary>
    public ReaderWriterLockSlim ConfigLock => (ReaderWriterLockSlim)_configLock!.GetValue(null)!;

    public IReadOnlyDictionary<Type, IDiscriminatorConvention> Conventions =>
        (IReadOnlyDictionary<Type, IDiscriminatorConvention>)_conventions!.GetValue(null)!;

    /// <exception cref="MongoRepoException">The driver lacks a field, or has it with another type.</exception>
    public static DriverFields Require() => Found._missing.Count == 0
        ? Found
        : throw new MongoRepoException(
            $"MongoRepo cannot work with version {DriverVersion()} of the MongoDB driver, which lacks " +
            $"{string.Join(", ", Found._missing)}: entities could be stored in another form than before. " +
            "Reference MongoDB.Driver 3.14.0, or a version of MongoRepo that is made for this driver.");

    public IBsonSerializer? SerializerOf(BsonMemberMap member) => (IBsonSerializer?)_memberSerializer!.GetValue(member);

    public IDiscriminatorConvention? ConventionOf(BsonClassMap map) =>
        (IDiscriminatorConvention?)_mapConvention!.GetValue(map);

    public Func<object>? CreatorOf(BsonClassMap map) => (Func<object>?)_mapCreator!.GetValue(map);

    private static string? DriverVersion()
    {
        var driver = typeof(BsonSerializer).Assembly;
        return driver.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion.Split('+')[0]
            ?? driver.GetName().Version?.ToString();
    }

    private FieldInfo? Find<TValue>(Type owner, string name)
    {
        var field = owner.GetField(name, Hidden);
        if (field is null || !field.FieldType.IsAssignableTo(typeof(TValue)))
        {
            _missing.Add($"{owner.Name}.{name}");
        }

        return field;
    }
}
