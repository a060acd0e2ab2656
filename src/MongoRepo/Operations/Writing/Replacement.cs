using MongoDB.Bson;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Writing;

/// <summary>
/// Replaces a document whole, with an entity. It is sent as a pipeline, so that the document keeps its id and its
/// created values, and its version goes on from the stored one.
/// </summary>
internal sealed class Replacement(EntityCollection collection, FindCommand query, object entity, bool isUpsert)
{
    private readonly PendingWrite _write = new(collection, entity, index: 0, insertOnly: false);

    public async ValueTask<Update> Prepare(Call call)
    {
        _write.RefusePartial();
        await _write.Lifecycle.BeforeConvert.Run(entity, call).ConfigureAwait(false);
        collection.Runtime.Lifecycles.Validator?.Validate([entity]);
        var document = RawDocuments.Decode(new ReferenceWriter(collection, entity, isDraft: false).Draft());
        await _write.Lifecycle.BeforeSave.Run(entity, call, document).ConfigureAwait(false);

        var kept = Managed().Select(member => member.FieldName).Prepend("_id").Distinct().ToList();
        var id = _write.Model.IsNew(entity) ? null : document["_id"];
        kept.ForEach(document.Remove);
        var stored = new BsonDocument(kept.Select(field => new BsonElement(field, $"${field}")));
        if (id is not null)
        {
            stored["_id"] = new BsonDocument("$ifNull", new BsonArray { "$_id", new BsonDocument("$literal", id) });
        }

        var merged =
            new BsonDocument("$mergeObjects", new BsonArray { stored, new BsonDocument("$literal", document) });
        var pipeline = new BsonArray { new BsonDocument("$replaceWith", merged) };
        var own = id is null ? query : query with { Filter = Filters.And(query.Filter, _write.Model.Id.Match(id)) };
        return new Update(collection, own with { Limit = 1 }, pipeline) { IsUpsert = isUpsert };
    }

    /// <summary>Gives the entity the id, version and audit values of its document, until a rollback.</summary>
    public ValueTask Finish(byte[]? stored, Call call)
    {
        if (stored is not null)
        {
            collection.Runtime.Ambient.Transaction?.OnRollback(_ => _write.Restore());
            AfterWrite.Adopt(_write, Managed().Append(_write.Model.Id.Member), RawDocuments.Decode(stored));
        }

        return _write.Lifecycle.AfterSave.Run(entity, call);
    }

    private IEnumerable<MemberModel> Managed() => _write.Model.Documents.Model.Fields
        .Where(member => member == _write.Model.Version?.Member || member.Mark<AuditAttribute>() is not null);
}
