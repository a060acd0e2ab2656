using MongoDB.Bson;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;
using MongoRepo.Lifecycle;
using MongoRepo.Mapping;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Writing;

internal enum WriteKind : byte
{
    /// <summary>The entity is new.</summary>
    Insert,

    /// <summary>The application gave the id, so only the server knows whether the entity is new.</summary>
    Upsert,

    /// <summary>The entity has a version, so it has been stored.</summary>
    Update,
}

/// <summary>One entity on its way to the server, and the way back for what the save changes in it.</summary>
internal sealed class PendingWrite(EntityCollection collection, object entity, int index, bool insertOnly)
{
    private Details? _details;

    public EntityCollection Collection { get; } = collection;

    public object Entity { get; } = entity;

    /// <summary>The place, among those that the caller passed, of the entity or of the one that leads to it.</summary>
    public int Index { get; } = index;

    /// <summary>The model of the entity's own type, which may be a subtype of the collection's.</summary>
    public EntityModel Model => Collection.Entity.Of(Entity);

    public WriteKind Kind { get; private set; }

    /// <summary>Whether this save has generated the entity's id.</summary>
    public bool HasNewId { get; private set; }

    /// <summary>The version that the stored document has to have; null for none at all.</summary>
    public long? ExpectedVersion => _details?.ExpectedVersion;

    public EncodedDocument Document { get; private set; } = null!;

    /// <summary>The filter for the shard key as it is stored, where the entity has one.</summary>
    public BsonDocument? StoredShardKey => _details?.StoredShardKey;

    public bool MovesShard { get; private set; }

    /// <summary>Whether the server has inserted the document for an upsert.</summary>
    public bool WasUpserted { get; set; }

    /// <summary>Whether the write has not happened, and the entity has been put back.</summary>
    public bool IsRestored { get; private set; }

    public BsonValue StoredId => Model.Id.StoredValueOf(Entity);

    public (string Database, string Collection) Place => (Collection.Database, Collection.Name);

    public EntityLifecycle Lifecycle => Model == Collection.Entity
        ? Collection.Lifecycle
        : Collection.Runtime.Lifecycles.Of(Model.Type);

    public Audit Audit => Model == Collection.Entity ? Collection.Audit : Collection.Runtime.Lifecycles.AuditOf(Model);

    private Details More => _details ??= new Details();

    private EntityStates States => Model.Mapping.States;

    // The entity stays at home where it was loaded or first saved, so that references to it do not move.
    private bool IsCopy => Model.StateOf(Entity)?.Place is { } home && home != Place;

    /// <summary>
    /// Decides whether the entity is new, and gives it its id, its next version and its audit values.
    /// </summary>
    public void Identify()
    {
        var isNew = Model.IsNew(Entity);
        RefusePartial();
        if (isNew)
        {
            GenerateId();
        }

        // An id of 0 is a valid one, but two entities that both forgot theirs must not overwrite each other.
        if ((isNew && !HasNewId) || Model.Role != TargetRole.None)
        {
            ChangeState(state => state with { IsStored = true, Place = Place });
        }

        Kind = isNew || insertOnly ? WriteKind.Insert
            : Model.Version?.ShowsStored(Entity) == true ? WriteKind.Update
            : WriteKind.Upsert;
        if (Model.Version is { } version)
        {
            More.ExpectedVersion = version.Of(Entity);
            Change(version.Member, version.Next(ExpectedVersion, isInsert: Kind == WriteKind.Insert));
        }

        if (Audit.Any)
        {
            Stamp();
        }
    }

    public void RefusePartial()
    {
        if (States.Find(Entity) is { IsPartial: true })
        {
            throw new MappingException(
                $"This {Model.Type.Display()} was loaded with only some of its fields, so saving it would erase the " +
                "others. Load the whole entity, or send an update.");
        }
    }

    /// <summary>Sets a member until the write fails or is rolled back, and gives the way to put it back.</summary>
    public Action Change(MemberModel member, object? value)
    {
        var before = member.GetValue(Entity);
        member.SetValue(Entity, value);
        return OnRestore(() => member.SetValue(Entity, before));
    }

    /// <summary>Takes back the created values of an upsert that turned out to be an update.</summary>
    public void UndoCreation() => _details?.UndoCreation?.Invoke();

    public ValueTask Encode(DocumentBuffer buffer, Call call)
    {
        try
        {
            Document = Model.Documents.References.Count == 0
                ? buffer.Add(Collection.Entity.Serializer, Entity)
                : EncodeWithReferences(buffer);
            if (Model.Role.HasFlag(TargetRole.Cascaded))
            {
                More.Fingerprint = Tracking.Fingerprint(Document.Bytes);
            }

            return Lifecycle.BeforeSave.Any || Model.ShardKey is not null ? FinishDocument(buffer, call) : default;
        }
        catch (MappingException error)
        {
            error.In(Collection.Name, HasNewId || error.Field == "_id" ? null : EntityId.Display(StoredId));
            throw;
        }
    }

    public void SendIdAs(BsonValue id, DocumentBuffer buffer) =>
        Document = buffer.Add(BsonDocumentSerializer.Instance, Document.Decode().Set("_id", id));

    /// <summary>Lets later cascades skip the entity. Until it is written, a parallel save must not.</summary>
    /// <param name="hasChanged">Whether the entity has been given stored values since it was encoded.</param>
    public void NoteWritten(bool hasChanged)
    {
        if (_details?.Fingerprint is { } encoded)
        {
            var fingerprint = hasChanged
                ? Tracking.Fingerprint(new ReferenceWriter(Collection, Entity, isDraft: true).Draft())
                : encoded;
            NoteFingerprint(fingerprint);
        }
    }

    public void NoteShardKey(BsonDocument key) => ChangeState(state => state with { ShardKey = key, Place = Place });

    /// <summary>What a catch-all member or a custom serializer writes now, it may remove by the next save.</summary>
    public void Remember()
    {
        if (Model.Documents.Model.CatchAll is not null || Model is { HasCustomSerializer: true, IsUntyped: false })
        {
            RememberCaughtFields(Model.Documents.Remainders);
        }
    }

    /// <summary>Puts back what the save changed in the entity.</summary>
    /// <param name="keepId">The write may yet arrive. With its id, a second save cannot make a duplicate.</param>
    public void Restore(bool keepId = false)
    {
        _details?.Undo?.Invoke();
        _details?.Undo = null;
        if (HasNewId && !keepId)
        {
            Model.Id.Unassign(Entity, _details?.EmptyId);
        }

        HasNewId = false;
        IsRestored = true;
    }

    private void GenerateId()
    {
        var id = Model.Id;
        if (id.IsGenerated)
        {
            if (id.Assign(Entity) is { } empty)
            {
                More.EmptyId = empty;
            }

            HasNewId = true;
        }
        else if (id.Member.GetValue(Entity) is null)
        {
            throw new MappingException(
                $"{id.Member} is null, and an id of type {id.Member.Type.Display()} is not generated. Assign one.");
        }
    }

    private void Stamp()
    {
        foreach (var (member, value, isCreation) in Audit.Now().Where(it => !it.IsCreation || Kind != WriteKind.Update))
        {
            var undo = Change(member, value);
            More.UndoCreation += isCreation ? undo : null;
        }
    }

    private EncodedDocument EncodeWithReferences(DocumentBuffer buffer) =>
        new ReferenceWriter(Collection, Entity, isDraft: false)
            .Run(() => buffer.Add(Collection.Entity.Serializer, Entity));

    private async ValueTask FinishDocument(DocumentBuffer buffer, Call call)
    {
        var document = Document.Decode();
        if (Lifecycle.BeforeSave.Any)
        {
            var id = document.GetValue("_id", null);
            await Lifecycle.BeforeSave.Run(Entity, call, document).ConfigureAwait(false);
            Document = document.GetValue("_id", null) == id
                ? buffer.Add(BsonDocumentSerializer.Instance, document)
                : throw new MappingException("A callback has changed the document's _id. Set the id before convert.");
        }

        if (Model.ShardKey?.Match(document) is { } key)
        {
            More.StoredShardKey = (IsCopy ? null : Model.StateOf(Entity)?.ShardKey) ?? key;
            MovesShard = Kind != WriteKind.Insert && StoredShardKey != key;
            NoteShardKey(key);
        }
    }

    private void RememberCaughtFields(Remainders remainders)
    {
        var remainder = remainders.Of(Entity) ?? new Remainder();
        var before = remainder.Caught;
        remainder.Caught = Document.Decode();
        remainders.Keep(Entity, remainder);
        OnRestore(() => remainder.Caught = before);
    }

    private void NoteFingerprint(byte[] fingerprint) =>
        ChangeState(state => state with { Fingerprint = fingerprint, Removals = Collection.Removals.Count });

    private void ChangeState(Func<EntityState, EntityState> change)
    {
        if (IsCopy)
        {
            return;
        }

        var before = States.Find(Entity);
        States.Set(Entity, change(Model.StateOf(Entity) ?? new EntityState { Id = Model.Id.Member.GetValue(Entity) }));
        OnRestore(() => States.Set(Entity, before));
    }

    private Action OnRestore(Action undo)
    {
        More.Undo = undo + More.Undo;
        return undo;
    }

    /// <summary>What the insert of a plain entity does without, so that a large save stays small.</summary>
    private sealed class Details
    {
        public object? EmptyId { get; set; }

        public long? ExpectedVersion { get; set; }

        public BsonDocument? StoredShardKey { get; set; }

        public byte[]? Fingerprint { get; set; }

        public Action? Undo { get; set; }

        public Action? UndoCreation { get; set; }
    }
}
