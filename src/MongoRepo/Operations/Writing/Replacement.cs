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

    private BsonDocument? _shardKey;

    /// <summary>Whether <see cref="Finish"/> has work to do, and so has to know that there was a match.</summary>
    public bool NeedsOutcome => _write.Lifecycle.AfterSave.Any || _write.Model.ShardKey is not null;

    public async ValueTask<Update> Prepare(Call call)
    {
        _write.RefusePartial();
        await _write.Lifecycle.BeforeConvert.Run(entity, call).ConfigureAwait(false);
        collection.Runtime.Lifecycles.Validator?.Validate([entity]);
        var document = RawDocuments.Decode(new ReferenceWriter(collection, entity, isDraft: false).Draft());
        await _write.Lifecycle.BeforeSave.Run(entity, call, document).ConfigureAwait(false);

        _shardKey = _write.Model.ShardKey?.Match(document);
        var kept = _write.Model.Stamps.Select(member => member.FieldName).Prepend("_id").Distinct().ToList();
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
        var own = id is null ? query : query with { Filter = Filters.And(query.Filter, OwnDocument(id)) };
        return new Update(collection, own with { Limit = 1 }, pipeline) { IsUpsert = isUpsert };
    }

    /// <summary>Gives the entity the id, version and audit values of its document, until a rollback.</summary>
    public ValueTask Finish(byte[]? stored, Call call)
    {
        collection.Runtime.Ambient.Transaction?.OnRollback(_ => _write.Restore());
        if (stored is not null)
        {
            AfterWrite.Adopt(_write, _write.Model.Stamps.Append(_write.Model.Id.Member), RawDocuments.Decode(stored));
        }

        if (_shardKey is not null)
        {
            _write.NoteShardKey(_shardKey);
        }

        return _write.Lifecycle.AfterSave.Run(entity, call);
    }

    private BsonDocument OwnDocument(BsonValue id)
    {
        var model = _write.Model;
        if (!isUpsert)
        {
            return WriteModels.Match(model, id, model.StateOf(entity)?.ShardKey);
        }

        // An upsert fills its document from the filter's equalities, and refuses two for one field.
        var other = Filters.Compare("_id", "$nin", new BsonArray(model.Id.FormsOf(id)));
        return new BsonDocument("$nor", new BsonArray { other });
    }
}
