namespace MongoRepo;

/// <summary>How a document is found, changed and returned in one step.</summary>
public sealed record ModifyOptions
{
    /// <summary>Which match is the first. By default, any.</summary>
    public Sort? Sort { get; init; }

    /// <summary>Whether the result is the document after the change, and not before. The default is true.</summary>
    public bool ReturnNew { get; init; } = true;

    /// <summary>Whether a document is made where none matches. The default is false.</summary>
    public bool Upsert { get; init; }
}

/// <summary>How many documents a bulk write affected.</summary>
/// <param name="Inserted">Those that inserts made.</param>
/// <param name="Matched">Those that updates and replacements found.</param>
/// <param name="Modified">Those of them that changed.</param>
/// <param name="Upserted">Those that upserts made.</param>
/// <param name="Deleted">Those that deletes removed, without their cascades.</param>
public sealed record BulkResult(long Inserted, long Matched, long Modified, long Upserted, long Deleted);
