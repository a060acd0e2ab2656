using MongoDB.Bson;
using MongoDB.Driver;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Writing;

/// <summary>Turns a pending write into the driver's request. A stored entity is updated, never replaced.</summary>
internal static class WriteModels
{
    /// <summary>The server's refusals of <see cref="NoUpsert"/>: invalid id, not a single value, immutable.</summary>
    public static readonly int[] NoMatchCodes = [53, 54, 66];

    // A bulk write reports only how many updates matched, but gives each error its index. So an update among others
    // is an upsert that cannot insert, since no id may be an array: where it matches nothing, it fails by name.
    private static readonly BsonDocument NoUpsert = new("_id", new BsonArray());

    public static WriteModel<EncodedDocument> For(PendingWrite write, bool isAlone)
    {
        if (write.Kind == WriteKind.Insert)
        {
            return new InsertOneModel<EncodedDocument>(write.Document);
        }

        var fields = write.Document.Decode();
        var id = fields.GetValue("_id", write.StoredId);
        var unset = new BsonDocument(OwnFields(write).Except(fields.Names).Select(name => new BsonElement(name, "")));
        fields.Remove("_id");
        RemovePathLikeFields(fields, write);

        var isUpsert = write.Kind == WriteKind.Upsert || !isAlone;
        var update = new BsonDocument
        {
            { "$set", fields },
            { "$unset", unset, unset.ElementCount > 0 },
            { "$setOnInsert", write.Kind == WriteKind.Upsert ? new BsonDocument("_id", id) : NoUpsert, isUpsert },
        };
        var filter = write.Collection.Entity.Restrict(Match(write.Model, id, write.ExpectedVersion));
        return new UpdateOneModel<EncodedDocument>(filter, update) { IsUpsert = isUpsert };
    }

    /// <summary>The filter for one entity's document, in the version that the entity has.</summary>
    public static BsonDocument Match(EntityModel entity, BsonValue id, long version) =>
        entity.Version is null ? entity.Id.Match(id) : Filters.And(entity.Id.Match(id), entity.Version.Match(version));

    // The fields that are the entity's to unset when it does not write them.
    private static IEnumerable<string> OwnFields(PendingWrite write)
    {
        var mapped = write.Model.HasCustomSerializer ? [] : write.Model.Documents.Model.Fields;
        var names = mapped.Select(member => member.FieldName).Concat(Caught(write)?.Names ?? []);
        return (write.Collection.Entity.TypeField is { } type ? names.Append(type) : names).Where(IsSettable);
    }

    // $set would read such a name as a path. As long as its value is the stored one, it can be left where it is.
    private static void RemovePathLikeFields(BsonDocument fields, PendingWrite write)
    {
        var caught = Caught(write) ?? [];
        var pathLike = fields.Names.Union(caught.Names).Where(name => name != "_id" && !IsSettable(name)).ToList();
        foreach (var name in pathLike)
        {
            if (fields.GetValue(name, null) != caught.GetValue(name, null))
            {
                throw new MappingException(
                    $"The field '{name}' is empty, has a dot or starts with '$', so a save cannot change it at the " +
                    "top of a document. Keep such keys in a dictionary member.")
                    .In(write.Collection.Name, EntityId.Display(write.StoredId));
            }

            fields.Remove(name);
        }
    }

    private static BsonDocument? Caught(PendingWrite write) =>
        write.Model.Documents.Remainders.Of(write.Entity)?.Caught;

    private static bool IsSettable(string name) =>
        name is not ("_id" or "" or ['$', ..]) && !name.Contains('.', StringComparison.Ordinal);
}
