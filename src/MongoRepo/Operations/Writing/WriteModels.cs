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

    public static WriteModel<EncodedDocument> For(PendingWrite write, bool isAlone) =>
        write.Kind == WriteKind.Insert ? new InsertOneModel<EncodedDocument>(write.Document) : Update(write, isAlone);

    /// <summary>The filter for one entity's document, in the version and on the shard that the entity knows.</summary>
    public static BsonDocument Match(EntityModel entity, BsonValue id, long? version, BsonDocument? shardKey) =>
        Filters.And(Match(entity, id, shardKey), entity.Version?.Match(version) ?? []);

    // A router needs plain equality on the shard key, so an id that is part of it has just its one form.
    public static BsonDocument Match(EntityModel entity, BsonValue id, BsonDocument? shardKey) =>
        shardKey?.Contains("_id") == true ? shardKey : Filters.And(entity.Id.Match(id), shardKey ?? []);

    /// <summary>
    /// The fields that an update leaves as they are: created values, and a type name that chooses no class here, but
    /// may do so in another application.
    /// </summary>
    public static IEnumerable<string> InsertOnlyFields(PendingWrite write)
    {
        var created = write.Audit.Created.Select(member => member.FieldName);
        var entity = write.Collection.Entity;
        return entity.TypeField is null && entity.TypeName is { } name ? created.Append(name.Name) : created;
    }

    private static WriteModel<EncodedDocument> Update(PendingWrite write, bool isAlone)
    {
        var fields = write.Document.Decode();
        var id = fields.GetValue("_id", write.StoredId);
        var filter =
            write.Collection.Entity.Restrict(Match(write.Model, id, write.ExpectedVersion, write.StoredShardKey));
        if (write.Model.IsUntyped)
        {
            // A BsonDocument shows every field, so one that it lacks has been removed.
            return new ReplaceOneModel<EncodedDocument>(filter, write.Document) { IsUpsert = true };
        }

        var kept = InsertOnlyFields(write).ToList();
        var onInsert = new BsonDocument("_id", id).AddRange(fields.Where(field => kept.Contains(field.Name)));
        var unset =
            OwnFields(write).Except(fields.Names).Except(kept).Select(name => new BsonElement(name, "")).ToList();
        onInsert.Names.ToList().ForEach(fields.Remove);
        RemovePathLikeFields(fields, write);

        var isUpsert = write.Kind == WriteKind.Upsert || !isAlone;
        var update = new BsonDocument
        {
            { "$set", fields },
            { "$unset", () => new BsonDocument(unset), unset.Count > 0 },
            { "$setOnInsert", write.Kind == WriteKind.Upsert ? onInsert : NoUpsert, isUpsert },
        };
        return new UpdateOneModel<EncodedDocument>(filter, update) { IsUpsert = isUpsert };
    }

    // The fields that are the entity's to unset when it does not write them.
    private static IEnumerable<string> OwnFields(PendingWrite write)
    {
        var mapped = write.Model.HasCustomSerializer ? [] : write.Model.Documents.Model.Fields;
        var names = mapped.Where(member => !member.IsTextScore).Select(member => member.FieldName)
            .Concat(Caught(write)?.Names ?? []);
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
