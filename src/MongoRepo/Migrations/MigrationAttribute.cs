namespace MongoRepo;

/// <summary>Gives an <see cref="IMigration"/> its place in the order, and its name in the history.</summary>
/// <param name="id">Such as <c>001-add-status</c>. Numbers in ids are compared as numbers, the rest as text.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class MigrationAttribute(string id) : Attribute
{
    /// <summary>The id.</summary>
    public string Id { get; } = id;

    /// <summary>
    /// Whether the migration runs in a transaction. The default is true. Without one, it needs a
    /// <see cref="IMigration.DownAsync"/>, which undoes it after a failure or a crash.
    /// </summary>
    public bool UseTransaction { get; set; } = true;
}
