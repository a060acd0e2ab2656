namespace MongoRepo.Mapping.Instances;

/// <summary>
/// The objects that MongoRepo's serializers read while one row is mapped. Any other entity in that row was put
/// together by a projection.
/// </summary>
/// <param name="countsEmbedded">Whether an object that is read as an embedded one may be a whole document.</param>
internal sealed class WholeInstances(bool countsEmbedded)
{
    [ThreadStatic]
    private static WholeInstances? t_current;

    private readonly bool _countsEmbedded = countsEmbedded;
    private HashSet<object>? _instances;

    public static WholeInstances? Current
    {
        get => t_current;
        set => t_current = value;
    }

    /// <summary>Notes an entity that was read as one, or as the target of a reference.</summary>
    public static T NoteEntity<T>(T entity)
    {
        t_current?.Add(entity);
        return entity;
    }

    public static T NoteEmbedded<T>(T value)
    {
        if (!typeof(T).IsValueType && t_current is { _countsEmbedded: true } current)
        {
            current.Add(value);
        }

        return value;
    }

    public bool Contains(object instance) => _instances?.Contains(instance) == true;

    private void Add(object? instance)
    {
        if (instance is not null)
        {
            (_instances ??= new(ReferenceEqualityComparer.Instance)).Add(instance);
        }
    }
}
