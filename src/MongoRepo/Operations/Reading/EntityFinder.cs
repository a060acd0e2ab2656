using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Reading;

/// <summary>
/// Finds in a row of any shape the instances of the queried entity, and of those that it refers to. It goes by
/// fields, which reach into anonymous types, tuples, groups and collections alike.
/// </summary>
internal sealed class EntityFinder
{
    private const BindingFlags Declared =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConditionalWeakTable<EntityModel, EntityFinder> Finders = [];

    private readonly ConcurrentDictionary<Type, bool> _holders = new();
    private readonly ConcurrentDictionary<Type, FieldInfo[]> _fields = new();
    private readonly List<Type> _entities;

    private EntityFinder(EntityModel entity) => _entities = entity.IsUntyped
        ? []
        : [entity.RootType, .. entity.Documents.References.Select(reference => reference.TargetType)];

    public static EntityFinder For(EntityModel entity) => Finders.GetValue(entity, static each => new(each));

    /// <summary>Whether a value of a type can be an entity, or hold one.</summary>
    public bool CanBeIn(Type type) =>
        _holders.GetOrAdd(type, static (type, finder) => finder.CanBeIn(type, [], depth: 0), this);

    /// <summary>The entities in a row, without those that are whole and all that these hold.</summary>
    public List<object> In(object? row, Func<object, bool> isWhole)
    {
        var found = new List<object>();
        var seen = new HashSet<object>(ReferenceEqualityComparer.Instance);
        var values = new Stack<object?>([row]);
        while (values.TryPop(out var value))
        {
            if (value is null || !CanBeIn(value.GetType()) || isWhole(value) || !seen.Add(value))
            {
                continue;
            }

            found.AddRange(_entities.Exists(entity => entity.IsInstanceOfType(value)) ? [value] : []);
            foreach (var part in PartsOf(value))
            {
                values.Push(part);
            }
        }

        return found;
    }

    private static IEnumerable<FieldInfo> FieldsOf(Type type) =>
        type.Lineage().SelectMany(it => it.GetFields(Declared));

    // These lead to the application's code or the container, and to no part of the row.
    private static bool IsOpaque(Type type) => type.IsPrimitive || type.IsPointer || type.IsMadeFrom(typeof(Ref<>))
        || type.IsAssignableTo(typeof(Delegate)) || type.IsAssignableTo(typeof(MemberInfo))
        || type.IsAssignableTo(typeof(Castle.DynamicProxy.IProxyTargetAccessor));

    private IEnumerable<object?> PartsOf(object value) => value is Array items
        ? items.Cast<object?>()
        : _fields.GetOrAdd(value.GetType(), type => [.. FieldsOf(type).Where(field => CanBeIn(field.FieldType))])
            .Select(field => field.GetValue(value));

    private bool CanBeIn(Type type, HashSet<Type> seen, int depth)
    {
        if (IsOpaque(type) || depth > ModelCheck.DeepestTypeChecked || !seen.Add(type))
        {
            return false;
        }

        var parts = type.IsArray
            ? [type.GetElementType()!]
            : type.GenericTypeArguments.Concat(FieldsOf(type).Select(field => field.FieldType));
        return _entities.Exists(entity => entity.IsAssignableFrom(type) || type.IsAssignableFrom(entity))
            || parts.Any(part => CanBeIn(part, seen, depth + 1));
    }
}
