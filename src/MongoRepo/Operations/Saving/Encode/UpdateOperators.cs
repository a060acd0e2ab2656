using MongoDB.Bson;
using MongoRepo.Mapping.Changes;
using MongoRepo.Mapping.Encoded;

namespace MongoRepo.Operations.Saving.Encode;

/// <summary>Writes changes as <c>$set</c> and <c>$unset</c>, with dotted paths.</summary>
internal static class UpdateOperators
{
    /// <summary>Whether paths can name the fields, and no change depends on what is stored.</summary>
    public static bool CanExpress(IEnumerable<FieldChange> changes) => changes.All(change =>
        FieldChange.IsAddressable(change.Name)
        && (change.Inner is not { } inner || (inner.IfMadeSince is null && CanExpress(inner.Fields))));

    public static BsonDocument For(List<FieldChange> changes)
    {
        var (set, unset) = (new List<(string, EncodedValue)>(changes.Count), new BsonDocument());
        Add(changes, prefix: "");
        return new BsonDocument
        {
            { "$set", () => new RawBsonDocument(BsonBytes.Assemble(set)), set.Count > 0 || unset.ElementCount == 0 },
            { "$unset", unset, unset.ElementCount > 0 },
        };

        void Add(IEnumerable<FieldChange> level, string prefix)
        {
            foreach (var change in level)
            {
                if (change.Inner is { } inner)
                {
                    Add(inner.Fields, $"{prefix}{change.Name}.");
                }
                else if (change.Value is { } value)
                {
                    set.Add((prefix + change.Name, value));
                }
                else
                {
                    unset.Add(prefix + change.Name, "");
                }
            }
        }
    }

    /// <summary>
    /// The filter that the objects around the changes are still there, and of the same class. In one that somebody
    /// has removed, the server would make a document of the changed fields alone, which might not load.
    /// </summary>
    public static BsonDocument Preconditions(IEnumerable<FieldChange> changes, string prefix = "")
    {
        var filter = new BsonDocument();
        foreach (var change in changes)
        {
            if (change.Inner is { } inner && FieldChange.IsAddressable(change.Name))
            {
                var path = prefix + change.Name;
                filter.Add(path, new BsonDocument("$type", "object"), inner.IsStored);
                if (inner.TypeName is { } type)
                {
                    filter[$"{path}.{type.Name}"] = new BsonDocument("$eq", type.Value);
                }

                filter.Merge(Preconditions(inner.Fields, $"{path}."));
                foreach (var key in inner.AssumedKeys.Where(FieldChange.IsAddressable))
                {
                    filter.Merge(new BsonDocument($"{path}.{key}", new BsonDocument("$exists", true)));
                }
            }
        }

        return filter;
    }
}
