using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using MongoDB.Bson.Serialization;
using MongoDB.Driver;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Linq.Definitions;

/// <summary>
/// The driver's builders keep their lambdas and stages in private fields and closures. This walks those, and gives a
/// copy in which some parts are replaced. The original is never changed, and the application's values are not entered.
/// </summary>
/// <param name="replace">
/// Gets a part and the objects that hold it. Gives its replacement, or null to look inside.
/// </param>
internal sealed class DefinitionCopier(Func<object, IReadOnlyList<object>, object?> replace)
{
    private const BindingFlags Declared =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly Func<object, object> Clone =
        typeof(object).GetMethod(nameof(MemberwiseClone), Declared)!.CreateDelegate<Func<object, object>>();

    private static readonly ConcurrentDictionary<Type, FieldInfo[]> Fields = new();

    private readonly List<object> _holders = [];

    public object Copy(object part)
    {
        if (_holders.Exists(holder => holder == part))
        {
            return part;
        }

        if (replace(part, _holders) is { } replacement)
        {
            return replacement;
        }

        _holders.Add(part);
        var copy = part switch
        {
            Delegate { Target: { } closure } code when Copy(closure) is var changed && changed != closure =>
                Delegate.CreateDelegate(code.GetType(), changed, code.Method),
            IList items when part.GetType().IsArray || part.GetType().IsMadeFrom(typeof(List<>)) => CopyItems(items),
            _ => CopyFields(part),
        };
        _holders.RemoveAt(_holders.Count - 1);
        return copy;
    }

    private static bool IsOfDriver(Type type) => type.Assembly == typeof(Mql).Assembly;

    private static FieldInfo[] FieldsOf(Type type)
    {
        Type[] ends = [typeof(IBsonSerializer), typeof(IMongoClient), typeof(IMongoDatabase), typeof(IQueryProvider)];
        var isEntered = IsOfDriver(type) && !ends.Any(type.IsAssignableTo)
            && type.ArgumentsOf(typeof(IMongoCollection<>)) is null;
        return isEntered
            ? [.. type.Lineage().SelectMany(each => each.GetFields(Declared)).Where(it => !it.FieldType.IsValueType)]
            : [];
    }

    private object CopyFields(object part)
    {
        var copy = part;
        foreach (var field in Fields.GetOrAdd(part.GetType(), FieldsOf))
        {
            if (field.GetValue(part) is { } value && Copy(value) is var changed && changed != value)
            {
                copy = copy == part ? Clone(part) : copy;
                field.SetValue(copy, changed);
            }
        }

        return copy;
    }

    private IList CopyItems(IList items)
    {
        var type = items.GetType();
        if (!IsOfDriver(type.GetElementType() ?? type.GenericTypeArguments[0]))
        {
            return items;
        }

        var copy = items;
        for (var index = 0; index < items.Count; index++)
        {
            if (items[index] is { } item && Copy(item) is var changed && changed != item)
            {
                copy = copy == items ? Duplicate(items) : copy;
                copy[index] = changed;
            }
        }

        return copy;

        IList Duplicate(IList list) => (IList)(type.IsArray ? Clone(list) : Activator.CreateInstance(type, list)!);
    }
}
