using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping;

/// <summary>A property of an entity, or of something that it embeds, and the stored path to it.</summary>
internal sealed class PropertyPath
{
    private IReadOnlyList<PropertyPath>? _children;

    public PropertyPath(EntityModel entity)
    {
        Name = entity.Type.Display();
        Field = "";
        Serializer = entity.Documents;
    }

    /// <summary>The start of the paths of a pipeline's result, which is no entity.</summary>
    public PropertyPath(TypeModel model, IBsonSerializer rows)
    {
        Name = model.Type.Display();
        Field = "";
        Serializer = rows;
        _children = [.. model.Fields.Select(member => new PropertyPath(this, member, member.FieldName))];
    }

    private PropertyPath(PropertyPath parent, string field)
    {
        Parent = parent;
        Name = Field = field;
        Serializer = BsonValueSerializer.Instance;
    }

    private PropertyPath(PropertyPath parent, MemberModel member, string? step)
    {
        Parent = parent;
        Member = member;
        Name = member.Name;
        Field = step is null ? parent.Field : parent.Parent is null ? step : $"{parent.Field}.{step}";
        Serializer = member.Serializer;
    }

    public PropertyPath? Parent { get; }

    /// <summary>The last member of the path. The entity itself has none.</summary>
    public MemberModel? Member { get; }

    public string Name { get; }

    /// <summary>The stored path, such as <c>address.city</c>.</summary>
    public string Field { get; }

    public IBsonSerializer Serializer { get; }

    /// <summary>The serializer of one value: of an item where the property is a collection.</summary>
    public IBsonSerializer ValueSerializer => (Serializer.Items() ?? Serializer).WithoutNullable();

    /// <summary>Whether one document can hold many values here.</summary>
    public bool IsInArray => Serializer.Items() is not null || Parent is { IsInArray: true };

    /// <summary>The stored path to order by. A <see cref="DateTimeOffset"/> is ordered by its instant.</summary>
    public string OrderField => ValueSerializer is DateTimeOffsetSerializer { Representation: BsonType.Document }
        ? $"{Field}.{EquivalentValues.InstantField}"
        : Field;

    /// <summary>Whether this is one value in the form of <see cref="OffsetArrays"/>.</summary>
    public bool IsOffsetArray =>
        ValueSerializer is DateTimeOffsetSerializer { Representation: BsonType.Array } && !IsInArray;

    public ReferenceModel? Reference => (ValueSerializer as IReferenceSerializer)?.Reference;

    /// <summary>Whether the values here are string ids, which may be stored as text or as ObjectIds.</summary>
    public bool HoldsStringIds =>
        (Reference is { IsDbRef: false } ? Children[0] : this).Serializer is StringIdSerializer;

    /// <summary>The properties one step down. A reference has only the one that it is stored by.</summary>
    public IReadOnlyList<PropertyPath> Children => _children ??= ValueSerializer switch
    {
        IDocumentSerializer document =>
            [.. document.Model.Fields.Select(it => new PropertyPath(this, it, it.FieldName))],
        IReferenceSerializer { Reference: var to } => [new PropertyPath(this, to.Key, to.IsDbRef ? "$id" : null)],
        _ => [],
    };

    /// <summary>The property at a stored path that starts here, or null.</summary>
    public PropertyPath? AtField(string path)
    {
        var whole = Parent is null ? path : $"{Field}.{path}";
        for (var current = this; current is not null;)
        {
            current = current.Children.FirstOrDefault(child => child.Field != current.Field
                && (whole == child.Field || whole.StartsWith($"{child.Field}.", StringComparison.Ordinal)));
            if (current?.Field == whole)
            {
                return current;
            }
        }

        return null;
    }

    /// <summary>Follows a dotted path of property names, in any letter case. Nothing is cached for a miss.</summary>
    /// <exception cref="ArgumentException">The path names no stored property.</exception>
    public PropertyPath Resolve(string path, string? parameter)
    {
        if (Serializer.ValueType == typeof(UntypedDocument) && !path.StartsWith('$'))
        {
            return Unmapped(path);
        }

        const int deepestPath = 100;
        var current = this;
        foreach (var step in path.Split('.', deepestPath))
        {
            current = current.Child(step) ?? throw new ArgumentException(current.NoSuchChild(step), parameter);
        }

        return current;
    }

    /// <summary>A stored field that no member maps.</summary>
    public PropertyPath Unmapped(string field) => new(this, field);

    public string NoSuchChild(string name) => Reference is { } reference
        ? ReferenceMessages.OnlyKey(ToString(), reference.Key.Name)
        : $"{ValueSerializer.ValueType.Display()} has no property '{name}'. " +
            Spelling.Suggest(name, [.. Children.Select(child => child.Name)]);

    public PropertyPath? Child(string name) =>
        Children.LastOrDefault(child => child.Name == name)
        ?? Children.FirstOrDefault(child => child.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public override string ToString() => Parent?.Parent is null ? Name : $"{Parent}.{Name}";
}
