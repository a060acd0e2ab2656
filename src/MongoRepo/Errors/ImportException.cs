namespace MongoRepo;

/// <summary>A JSON file cannot be imported. The collection is as it was.</summary>
public sealed class ImportException : MongoRepoException
{
    /// <summary>Creates the exception.</summary>
    public ImportException(string path, long? line, string cause, Exception? innerException = null)
        : base(line is null ? $"{path}: {cause}" : $"{path}, line {line}: {cause}", innerException)
    {
        Path = path;
        Line = line;
    }

    /// <summary>The file.</summary>
    public string Path { get; }

    /// <summary>The line of the fault, from 1; null where the file cannot be read at all.</summary>
    public long? Line { get; }
}
