namespace MongoRepo;

/// <summary>
/// Gives a method its filter, fields or order. <c>?0</c> and <c>?name</c> stand for arguments, which are only ever
/// values. Property names become stored names.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class QueryAttribute : Attribute
{
    /// <summary>Gives the filter, in place of the conditions in the method's name.</summary>
    /// <param name="filter">The filter, such as <c>{ Age: { $gte: ?age } }</c>.</param>
    public QueryAttribute(string filter = "{}") => GivenFilter = filter;

    /// <summary>Leaves the filter to what follows <c>By</c> in the method's name.</summary>
    public QueryAttribute()
    {
    }

    /// <summary>The filter; <c>{}</c> where none is given.</summary>
    public string Filter => GivenFilter ?? "{}";

    /// <summary>The fields to fetch, such as <c>{ Name: 1 }</c>. An entity with only some cannot be saved.</summary>
    public string? Fields { get; set; }

    /// <summary>The order, such as <c>{ Age: -1 }</c>. A <see cref="MongoRepo.Sort"/> parameter follows it.</summary>
    public string? Sort { get; set; }

    /// <summary>Whether the method counts the matches.</summary>
    public bool Count { get; set; }

    /// <summary>Whether the method says if there is a match.</summary>
    public bool Exists { get; set; }

    /// <summary>Whether the method deletes the matches.</summary>
    public bool Delete { get; set; }

    internal string? GivenFilter { get; }
}

/// <summary>
/// Updates every match of the method's <see cref="QueryAttribute"/>, or of what follows <c>By</c> in its name. The
/// method returns nothing, the number of documents that changed, or whether any did.
/// </summary>
/// <param name="update">
/// A document of operators, such as <c>{ $inc: { Visits: ?1 } }</c>, or a pipeline in brackets.
/// </param>
[AttributeUsage(AttributeTargets.Method)]
public sealed class UpdateAttribute(string update) : Attribute
{
    /// <summary>The update.</summary>
    public string Update { get; } = update;
}

/// <summary>Runs a pipeline, and maps its documents to the method's result type.</summary>
/// <param name="stages">The stages, one to a string, or all in brackets.</param>
[AttributeUsage(AttributeTargets.Method)]
public sealed class AggregationAttribute(params string[] stages) : Attribute
{
    /// <summary>The stages.</summary>
    public IReadOnlyList<string> Stages { get; } = stages;
}

/// <summary>Gives a derived or declared query its <see cref="QueryOptions"/>.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class QueryOptionsAttribute : Attribute
{
    /// <summary>A locale such as <c>de</c>, or a document such as <c>{ locale: 'en', strength: 2 }</c>.</summary>
    public string? Collation { get; set; }

    /// <inheritdoc cref="QueryOptions.Hint"/>
    public string? Hint { get; set; }

    /// <summary>The time that the server may spend on a read. The default, 0, sets no limit.</summary>
    public double MaxTimeSeconds { get; set; }

    /// <summary>A mode such as <c>secondaryPreferred</c>. The default is the client's.</summary>
    public string? ReadPreference { get; set; }

    /// <inheritdoc cref="QueryOptions.AllowDiskUse"/>
    public bool AllowDiskUse
    {
        get => GivenAllowDiskUse ?? false;
        set => GivenAllowDiskUse = value;
    }

    /// <summary>The most rows in one reply of the server. The default, 0, leaves that to the server.</summary>
    public int BatchSize { get; set; }

    /// <inheritdoc cref="QueryOptions.Comment"/>
    public string? Comment { get; set; }

    internal bool? GivenAllowDiskUse { get; private set; }
}
