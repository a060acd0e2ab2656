using MongoRepo.Errors;
using MongoRepo.Mapping;

namespace MongoRepo;

/// <summary>The converters for whole types. For one type, the last that is added wins.</summary>
public sealed class ConverterRegistry
{
    private readonly Dictionary<Type, object> _converters = [];

    internal ConverterRegistry()
    {
    }

    /// <summary>Adds a converter that the container builds, for each type that it converts.</summary>
    public ConverterRegistry Add<TConverter>()
        where TConverter : class
    {
        var types = ConvertedTypes(typeof(TConverter));
        types.ForEach(type => _converters[type] = typeof(TConverter));
        return types.Count > 0 ? this : throw new ArgumentException(
            $"{typeof(TConverter).Display()} is no converter. Implement IMongoConverter<T>.");
    }

    /// <summary>Adds a converter that is ready.</summary>
    public ConverterRegistry Add<T>(IMongoConverter<T> converter)
    {
        ArgumentNullException.ThrowIfNull(converter);
        _converters[typeof(T)] = converter;
        return this;
    }

    internal static List<Type> ConvertedTypes(Type converter) => [.. converter.GetInterfaces()
        .Where(each => each.IsMadeFrom(typeof(IMongoConverter<>)))
        .Select(each => each.GenericTypeArguments[0])];

    /// <summary>The converter for a type, or its class.</summary>
    internal object? Find(Type type) => _converters.GetValueOrDefault(type);
}
