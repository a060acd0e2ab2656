namespace MongoRepo;

/// <summary>What an import does about a key that maps to no member.</summary>
public enum UnknownKeys
{
    /// <summary>Stores it as it is, and logs a warning. One that looks like a misspelt member is an error.</summary>
    Report,

    /// <summary>Makes it an error.</summary>
    Refuse,

    /// <summary>Stores it as it is.</summary>
    Keep,
}

/// <summary>How a JSON file is imported.</summary>
public sealed record ImportOptions
{
    /// <summary>The default is <see cref="UnknownKeys.Report"/>.</summary>
    public UnknownKeys UnknownKeys { get; init; }

    /// <summary>Is told how far the import has come, about every 1,000 documents.</summary>
    public IProgress<ImportProgress>? Progress { get; init; }
}

/// <summary>How far an import has come. It reads the file to check it, and then again to write it.</summary>
/// <param name="Checked">The documents that have been checked.</param>
/// <param name="Inserted">The documents that have been inserted.</param>
/// <param name="Skipped">The documents that were stored already.</param>
/// <param name="Fraction">The share of the work that is done, from 0 to 1.</param>
public readonly record struct ImportProgress(long Checked, long Inserted, long Skipped, double Fraction);
