using MongoDB.Bson;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Writing;

internal enum WriteKind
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
    private (object? Value, bool IsReplaced) _id;
    private Action? _undo;

    public EntityCollection Collection { get; } = collection;

    public object Entity { get; } = entity;

    /// <summary>The place, among those that the caller passed, of the entity or of the one that leads to it.</summary>
    public int Index { get; } = index;

    /// <summary>The model of the entity's own type, which may be a subtype of the collection's.</summary>
    public EntityModel Model { get; } = collection.Entity.Of(entity);

    public WriteKind Kind { get; private set; }

    /// <summary>The version that the stored document has to have.</summary>
    public long ExpectedVersion { get; private set; }

    public EncodedDocument Document { get; private set; } = null!;

    public BsonValue StoredId => Model.Id.StoredValueOf(Entity);

    public (string Database, string Collection) Place => (Collection.Database, Collection.Name);

    private EntityStates States => Model.Mapping.States;

    /// <summary>Decides whether the entity is new, and gives it its id and its next version.</summary>
    public void Identify()
    {
        if (States.Find(Entity) is { IsPartial: true })
        {
            throw new MappingException(
                $"This {Model.Type.Display()} was loaded with only some of its fields, so saving it would erase the " +
                "others. Load the whole entity, or send an update.");
        }

        var id = Model.Id;
        var isNew = Model.IsNew(Entity);
        if (isNew && id.IsGenerated)
        {
            _id = (id.Member.GetValue(Entity), true);
            id.Generate(Entity);
        }
        else if (isNew && id.Member.GetValue(Entity) is null)
        {
            throw new MappingException(
                $"{id.Member} is null, and an id of type {id.Member.Type.Display()} is not generated. Assign one.");
        }

        // An id of 0 is a valid one, but two entities that both forgot theirs must not overwrite each other.
        if ((isNew && !id.IsGenerated) || Model.Role != TargetRole.None)
        {
            ChangeState(state => state with { IsStored = true, Place = Place });
        }

        ExpectedVersion = Model.Version?.Of(Entity) ?? 0;
        Kind = isNew || insertOnly ? WriteKind.Insert : ExpectedVersion == 0 ? WriteKind.Upsert : WriteKind.Update;
        if (Model.Version is { } version)
        {
            Change(version.Member, version.Boxed(ExpectedVersion + 1));
        }
    }

    /// <summary>Sets a member until the write fails or is rolled back.</summary>
    public void Change(MemberModel member, object? value)
    {
        var before = member.GetValue(Entity);
        member.SetValue(Entity, value);
        OnRestore(() => member.SetValue(Entity, before));
    }

    public void Encode(DocumentBuffer buffer)
    {
        try
        {
            Document = Model.Documents.References.Count == 0
                ? buffer.Add(Collection.Entity.Serializer, Entity)
                : EncodeWithReferences(buffer);
        }
        catch (MappingException error)
        {
            error.In(Collection.Name, _id.IsReplaced || error.Field == "_id" ? null : EntityId.Display(StoredId));
            throw;
        }
    }

    /// <summary>Notes what is about to be stored, for the next save to compare with.</summary>
    public void Remember()
    {
        if (Model.Role.HasFlag(TargetRole.Cascaded))
        {
            RememberFingerprint();
        }

        if (Model.Documents.Model.CatchAll is not null || Model.HasCustomSerializer)
        {
            RememberCaughtFields();
        }
    }

    /// <summary>Puts back what the save changed in the entity.</summary>
    /// <param name="keepId">The write may yet arrive. With its id, a second save cannot make a duplicate.</param>
    public void Restore(bool keepId = false)
    {
        _undo?.Invoke();
        if (_id.IsReplaced && !keepId)
        {
            Model.Id.Member.SetValue(Entity, _id.Value);
        }

        (_id, _undo) = (default, null);
    }

    private EncodedDocument EncodeWithReferences(DocumentBuffer buffer) =>
        new ReferenceWriter(Collection, Entity, isDraft: false)
            .Run(() => buffer.Add(Collection.Entity.Serializer, Entity));

    private void RememberFingerprint() =>
        ChangeState(state => state with { Fingerprint = Tracking.Fingerprint(Document.Bytes()) });

    // What a catch-all member or a custom serializer has written, it may remove again by the next save.
    private void RememberCaughtFields()
    {
        var remainders = Model.Documents.Remainders;
        var remainder = remainders.Of(Entity) ?? new Remainder();
        var before = remainder.Caught;
        remainder.Caught = Document.Decode();
        remainders.Keep(Entity, remainder);
        OnRestore(() => remainder.Caught = before);
    }

    private void ChangeState(Func<EntityState, EntityState> change)
    {
        var before = States.Find(Entity);
        States.Set(Entity, change(before ?? EntityState.None));
        OnRestore(() => States.Set(Entity, before));
    }

    private void OnRestore(Action undo) => _undo = undo + _undo;
}
