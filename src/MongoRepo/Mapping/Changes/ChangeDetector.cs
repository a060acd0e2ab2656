using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping.Encoded;
using MongoRepo.Mapping.Instances;
using MongoRepo.Mapping.Serializers;
using Fields = System.Collections.Generic.OrderedDictionary<string, MongoRepo.Mapping.Encoded.EncodedValue>;

namespace MongoRepo.Mapping.Changes;

/// <summary>
/// Finds the fewest changes that make a stored document load as its instance is now. The instance is compared with
/// its own earlier encoding, so a value that is stored in another form is no change. The stored document only decides
/// where a path can go down.
/// </summary>
internal sealed class ChangeDetector(EntityModel entity, Snapshot snapshot)
{
    public List<FieldChange> Detect(ArraySegment<byte> document) => Compare(
        DocumentShape.OfEntity(entity),
        before: EncodedValue.OfDocument(snapshot.Instance).FieldsByName(),
        now: EncodedValue.OfDocument(document).FieldsByName(),
        stored: EncodedValue.OfDocument(snapshot.Stored ?? snapshot.Instance).FieldsByName(),
        snapshot.UnsavedPaths);

    // A missing object loads as its member's initializer. Once one field is set, it loads as an empty document does.
    private static EncodedValue? LoadedFromEmpty(IBsonSerializer serializer)
    {
        try
        {
            return EncodedValue.OfDocument(BsonBytes.Encode(serializer, BsonValues.To(serializer, new BsonDocument())));
        }
        catch (MappingException)
        {
            // It is abstract, or needs some of its fields.
            return null;
        }
    }

    // The server leaves fields where they are. It adds new ones at the end, and several in an order of its own.
    private static bool KeepsItsOrder(Fields stored, Fields now)
    {
        var added = now.Keys.Where(name => !stored.ContainsKey(name)).ToList();
        return added.Count <= 1 && stored.Keys.Where(now.ContainsKey).Concat(added).SequenceEqual(now.Keys);
    }

    private static BsonElement? TypeNameIn(Fields stored, DocumentShape shape) => shape.TypeField is { } field
        ? new(field, stored.TryGetValue(field, out var name) ? name.Decode() : BsonNull.Value)
        : null;

    private List<FieldChange> Compare(
        DocumentShape shape, Fields before, Fields now, Fields stored, IReadOnlyList<string[]> unsavedPaths)
    {
        var changes = new List<FieldChange>();
        var unsaved = unsavedPaths.ToLookup(path => path[0], path => path[1..]);
        foreach (var (name, value) in now)
        {
            EncodedValue? earlier = before.TryGetValue(name, out var was) ? was : null;
            if (earlier?.IsSameAs(value) == true && !unsaved.Contains(name))
            {
                continue;
            }

            EncodedValue? asStored = stored.TryGetValue(name, out var found) ? found : null;
            var inner = CompareInside(shape.SerializerOf(name), earlier, value, asStored, [.. unsaved[name]]);
            if (inner is not { Fields.Count: 0 })
            {
                changes.Add(new FieldChange(name, value) { Inner = inner });
            }
        }

        var gone = before.Keys.Union(unsaved.Select(paths => paths.Key)).Where(name => !now.ContainsKey(name));
        changes.AddRange(gone.Where(shape.Maps).Select(name => new FieldChange(name, null)));
        return changes;
    }

    /// <summary>Gives null where the value has to be set whole.</summary>
    private InnerChanges? CompareInside(
        IBsonSerializer? serializer,
        EncodedValue? before,
        EncodedValue now,
        EncodedValue? stored,
        List<string[]> unsavedPaths)
    {
        if (before is not { IsDocument: true } earlier || !now.IsDocument || stored is { IsDocument: false }
            || unsavedPaths.Exists(path => path.Length == 0)
            || DocumentShape.Of(serializer, earlier, now, entity.Mapping) is not { } shape)
        {
            return null;
        }

        if (stored is null)
        {
            return CompareWithMissing(serializer!, earlier, now, unsavedPaths);
        }

        var (beforeFields, nowFields) = (earlier.FieldsByName(), now.FieldsByName());
        var storedFields = stored.Value.FieldsByName();
        var changes = Compare(shape, beforeFields, nowFields, storedFields, unsavedPaths);
        if ((shape.IsDictionary && changes.Exists(IsOfUnstoredKey))
            || (shape.IsOrdered && !KeepsItsOrder(beforeFields, nowFields)))
        {
            return null;
        }

        var isAssumed = shape.ParsesKeys && snapshot.Stored is null;
        return new InnerChanges(changes, IsStored: true, TypeNameIn(storedFields, shape))
        {
            AssumedKeys = isAssumed ? [.. changes.Select(change => change.Name).Where(beforeFields.ContainsKey)] : [],
        };

        // The key 501 may be stored as "00501", which a path to "501" would leave in place.
        bool IsOfUnstoredKey(FieldChange change) =>
            beforeFields.ContainsKey(change.Name) && !storedFields.ContainsKey(change.Name);
    }

    private InnerChanges? CompareWithMissing(
        IBsonSerializer serializer, EncodedValue before, EncodedValue now, List<string[]> unsavedPaths)
    {
        if (LoadedFromEmpty(serializer) is not { } empty
            || DocumentShape.Of(serializer, empty, now, entity.Mapping) is not { } shape)
        {
            return null;
        }

        var nowFields = now.FieldsByName();
        var changes = Compare(shape, empty.FieldsByName(), nowFields, stored: [], unsavedPaths);

        // Only setting a field makes the document around it.
        if (changes.TrueForAll(change => change.Value is null) || (shape.IsOrdered && !KeepsItsOrder([], nowFields)))
        {
            return null;
        }

        var initial = before.FieldsByName();
        return new InnerChanges(changes, IsStored: false, TypeNameIn([], shape))
        {
            IfMadeSince = before.IsSameAs(empty) ? null : Compare(shape, initial, nowFields, initial, unsavedPaths),
        };
    }
}
