using MongoDB.Bson;
using MongoRepo.Mapping.Encoded;

namespace MongoRepo.Mapping.Changes;

/// <summary>What a save does to one field: it sets it whole, removes it, or changes some fields inside it.</summary>
/// <param name="Name">The field's own name, which is no path even if it has a dot.</param>
/// <param name="Value">The whole new value, or null where the field is removed.</param>
internal sealed record FieldChange(string Name, EncodedValue? Value)
{
    /// <summary>Null unless only a part of the value is written.</summary>
    public InnerChanges? Inner { get; init; }

    /// <summary>Whether an update operator can name the field. It would read any other name as a path.</summary>
    public static bool IsAddressable(string name) =>
        name is not ("" or ['$', ..]) && !name.Contains('.', StringComparison.Ordinal);

    /// <summary>The paths that are set or removed, step by step.</summary>
    public static IEnumerable<string[]> PathsOf(IEnumerable<FieldChange> changes) => changes.SelectMany(change =>
        change.Inner is null
            ? [[change.Name]]
            : PathsOf(change.Inner.Fields).Select(string[] (rest) => [change.Name, .. rest]));

    /// <summary>Does to a document what the server does.</summary>
    public static BsonDocument ApplyAll(IEnumerable<FieldChange> changes, BsonDocument document)
    {
        foreach (var change in changes)
        {
            if (change.Inner is { } inner)
            {
                var parent = document.GetValue(change.Name, null) as BsonDocument ?? [];
                document[change.Name] = ApplyAll(inner.Fields, parent);
            }
            else if (change.Value is { } value)
            {
                document[change.Name] = value.Decode();
            }
            else
            {
                document.Remove(change.Name);
            }
        }

        return document;
    }

    /// <summary>Whether a stored document shows this change.</summary>
    public bool IsAppliedIn(BsonDocument document)
    {
        var stored = document.GetValue(Name, null);
        return Inner is null
            ? Equals(stored, Value?.Decode())
            : Inner.Fields.All(change => change.IsAppliedIn(stored as BsonDocument ?? []));
    }
}

/// <summary>The changes inside an embedded object or a dictionary, and what they take for granted of it.</summary>
/// <param name="Fields">The changes.</param>
/// <param name="IsStored">Whether it is stored as a document. If not, it is missing, and the changes make it.</param>
/// <param name="TypeName">The field that names its class, as it is stored, where it can have several.</param>
internal sealed record InnerChanges(IReadOnlyList<FieldChange> Fields, bool IsStored, BsonElement? TypeName)
{
    /// <summary>The keys that are only assumed to be stored under the names that the changes give them.</summary>
    public IReadOnlyList<string> AssumedKeys { get; init; } = [];

    /// <summary>
    /// Where the changes also fill a missing object with its initial values, the application's own changes. They are
    /// all that is due if somebody else has made the object since.
    /// </summary>
    public IReadOnlyList<FieldChange>? IfMadeSince { get; init; }
}
