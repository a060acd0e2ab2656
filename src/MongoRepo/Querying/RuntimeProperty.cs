using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>Shows a <see cref="PropertyPath"/> to the grammar.</summary>
internal sealed class RuntimeProperty(PropertyPath stored) : IQueryProperty
{
    private readonly PropertyPath _stored = stored;
    private IReadOnlyList<IQueryProperty>? _children;

    public string Name => _stored.Name;

    public string Path => _stored.ToString();

    public PropertyShape Shape => _stored.Serializer.WithoutNullable() switch
    {
        ICollectionSerializer => PropertyShape.Collection,
        IKeyedSerializer => PropertyShape.Dictionary,
        _ => PropertyShape.Single,
    };

    public bool IsDocument => Shape == PropertyShape.Dictionary || Children.Count > 0;

    public IQueryType Type => new RuntimeType(_stored.Serializer.ValueType);

    public IQueryType ValueType => new RuntimeType(_stored.Reference?.TargetType ?? _stored.ValueSerializer.ValueType);

    public bool IsReference => _stored.Reference is not null;

    public IReadOnlyList<IQueryProperty> Children =>
        _children ??= [.. _stored.Children.Select(child => new RuntimeProperty(child))];

    public static PropertyPath Of(IQueryProperty property) => ((RuntimeProperty)property)._stored;
}
