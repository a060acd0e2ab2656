using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Linq.Expressions;
using MongoRepo.Errors;

namespace MongoRepo.Mapping.Serializers;

/// <summary>Makes a collection of a declared type from a list of its items.</summary>
internal static class CollectionFactory
{
    public static Type? ItemTypeOf(Type type) =>
        type == typeof(string) ? null : type.ArgumentsOf(typeof(IEnumerable<>))?[0];

    public static bool IsDictionary(Type type) =>
        (type.ArgumentsOf(typeof(IDictionary<,>)) ?? type.ArgumentsOf(typeof(IReadOnlyDictionary<,>))) is not null;

    /// <summary>Whether a collection enumerates in the reverse of the order in which it was filled.</summary>
    public static bool IsStack(Type type) =>
        type.IsMadeFrom(typeof(Stack<>)) || type.IsMadeFrom(typeof(System.Collections.Concurrent.ConcurrentStack<>))
        || type.ArgumentsOf(typeof(IImmutableStack<>)) is not null;

    public static Func<List<TItem>, TCollection> ForItems<TCollection, TItem>()
    {
        var known = Known<TCollection, List<TItem>>(
        [
            (List<TItem> items) => items,
            (List<TItem> items) => items.ToArray(),
            (List<TItem> items) => items.ToHashSet(),
            (List<TItem> items) => items.AsReadOnly(),
            (List<TItem> items) => items.ToImmutableList(),
            (List<TItem> items) => items.ToImmutableArray(),
            (List<TItem> items) => items.ToImmutableHashSet(),
            (List<TItem> items) => items.ToImmutableSortedSet(),
            (List<TItem> items) => ImmutableQueue.CreateRange(items),
            (List<TItem> items) => ImmutableStack.CreateRange(items),
            (List<TItem> items) => items.ToFrozenSet(),
        ]);
        return known ?? Constructed<TCollection, List<TItem>, TItem>() ?? FromSet<TCollection, TItem>();
    }

    public static Func<Dictionary<TKey, TValue>, TDictionary> ForPairs<TDictionary, TKey, TValue>()
        where TKey : notnull
    {
        var known = Known<TDictionary, Dictionary<TKey, TValue>>(
        [
            (Dictionary<TKey, TValue> pairs) => pairs,
            (Dictionary<TKey, TValue> pairs) => pairs.ToImmutableDictionary(),
            (Dictionary<TKey, TValue> pairs) => pairs.ToImmutableSortedDictionary(),
            (Dictionary<TKey, TValue> pairs) => pairs.ToFrozenDictionary(),
        ]);
        return known ?? Constructed<TDictionary, Dictionary<TKey, TValue>, KeyValuePair<TKey, TValue>>()
            ?? throw CannotBeMade(typeof(TDictionary));
    }

    /// <summary>Gives a function that takes any collection of the same items, and gives one of this type.</summary>
    public static Delegate Copier(Type type) => IsDictionary(type)
        ? Generic.Call<Delegate>(
            typeof(CollectionFactory), nameof(CopyPairs), [type, .. ItemTypeOf(type)!.GenericTypeArguments])
        : Generic.Call<Delegate>(typeof(CollectionFactory), nameof(CopyItems), [type, ItemTypeOf(type)!]);

    private static Func<IEnumerable<TItem>?, TCollection?> CopyItems<TCollection, TItem>()
    {
        var (make, isStack) = (ForItems<TCollection, TItem>(), IsStack(typeof(TCollection)));
        return items => items is null ? default : make([.. isStack ? items.Reverse() : items]);
    }

    private static Func<IEnumerable<KeyValuePair<TKey, TValue>>?, TDictionary?> CopyPairs<TDictionary, TKey, TValue>()
        where TKey : notnull
    {
        var make = ForPairs<TDictionary, TKey, TValue>();
        return pairs => pairs is null ? default : make(pairs.ToDictionary());
    }

    // Func is covariant, so the first maker of a fitting type is a maker of the declared one.
    private static Func<TSource, TCollection>? Known<TCollection, TSource>(Delegate[] makers) =>
        makers.OfType<Func<TSource, TCollection>>().FirstOrDefault();

    private static Func<TSource, TCollection>? Constructed<TCollection, TSource, TItem>()
        where TSource : IEnumerable<TItem>
    {
        var type = typeof(TCollection);
        if (type.IsAbstract)
        {
            return null;
        }

        if (type.GetConstructor([]) is not null && type.IsAssignableTo(typeof(ICollection<TItem>)))
        {
            return Filled<TCollection, TSource, TItem>;
        }

        var constructor = type.GetConstructors().FirstOrDefault(
            each => each.GetParameters() is [var items] && items.ParameterType.IsAssignableFrom(typeof(TSource)));
        var source = Expression.Parameter(typeof(TSource));
        return constructor is null
            ? null
            : Expression.Lambda<Func<TSource, TCollection>>(Expression.New(constructor, source), source).Compile();
    }

    private static TCollection Filled<TCollection, TSource, TItem>(TSource items)
        where TSource : IEnumerable<TItem>
    {
        var collection = (ICollection<TItem>)Activator.CreateInstance<TCollection>()!;
        foreach (var item in items)
        {
            collection.Add(item);
        }

        return (TCollection)collection;
    }

    private static Func<List<TItem>, TCollection> FromSet<TCollection, TItem>()
    {
        var make = Constructed<TCollection, HashSet<TItem>, TItem>() ?? throw CannotBeMade(typeof(TCollection));
        return items => make([.. items]);
    }

    private static MappingException CannotBeMade(Type type) => new(
        $"{type.Display()} is a collection that cannot be filled. Give it a constructor that takes its " +
        "items, or an empty constructor and ICollection<T>; or mark the member [Transient].");
}
