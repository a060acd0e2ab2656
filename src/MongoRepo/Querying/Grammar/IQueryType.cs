namespace MongoRepo.Querying.Grammar;

/// <summary>A type, as far as the grammar needs to know it. Nothing in this folder uses reflection.</summary>
internal interface IQueryType
{
    /// <summary>The name to show in a message.</summary>
    string Name { get; }

    /// <summary>
    /// The metadata name without type arguments, such as <c>System.Nullable`1</c>; <c>[]</c> for arrays.
    /// </summary>
    string Definition { get; }

    IReadOnlyList<IQueryType> Arguments { get; }

    /// <summary>The type of the items, where this can be enumerated and is not a string.</summary>
    IQueryType? Item { get; }

    bool IsValueType { get; }

    /// <summary>Whether a value of <paramref name="other"/> is one of this type, with no conversion.</summary>
    bool Accepts(IQueryType other);
}

/// <summary>A stored property at the end of a path, or the entity at its start.</summary>
internal interface IQueryProperty
{
    string Name { get; }

    /// <summary>The names from the entity down to here, with dots.</summary>
    string Path { get; }

    PropertyShape Shape { get; }

    /// <summary>
    /// Whether it refers to entities. Its only child is then the property that they are referred to by.
    /// </summary>
    bool IsReference { get; }

    /// <summary>Whether it is known to be stored as a document, which has no order of use.</summary>
    bool IsDocument { get; }

    IQueryType Type { get; }

    /// <summary>The type of one value: of an item in a collection, and never a nullable.</summary>
    IQueryType ValueType { get; }

    IReadOnlyList<IQueryProperty> Children { get; }
}

internal enum PropertyShape
{
    Single,
    Collection,
    Dictionary,
}
