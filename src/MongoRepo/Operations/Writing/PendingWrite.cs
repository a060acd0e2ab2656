using MongoDB.Bson;
using MongoRepo.Errors;
using MongoRepo.Mapping;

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
internal sealed class PendingWrite(EntityCollection collection, object entity, int index)
{
    private (object? Value, bool IsReplaced) _id;
    private (object? Value, bool IsReplaced) _version;
    private bool _markedStored;

    public EntityCollection Collection { get; } = collection;

    public object Entity { get; } = entity;

    /// <summary>The entity's place among those that the caller passed.</summary>
    public int Index { get; } = index;

    /// <summary>The model of the entity's own type, which may be a subtype of the collection's.</summary>
    public EntityModel Model { get; } = collection.Entity.Of(entity);

    public WriteKind Kind { get; private set; }

    /// <summary>The version that the stored document has to have.</summary>
    public long ExpectedVersion { get; private set; }

    public EncodedDocument Document { get; private set; } = null!;

    public BsonValue StoredId => Model.Id.StoredValueOf(Entity);

    /// <summary>Decides whether the entity is new, and gives it an id if it needs one.</summary>
    public void Identify(bool insertOnly)
    {
        var id = Model.Id;
        var isNew = id.IsUnset(Entity) && Model.Mapping.States.Find(Entity) is not { IsStored: true };
        if (isNew && id.IsGenerated)
        {
            _id = (id.Member.GetValue(Entity), true);
            id.Generate(Entity);
        }
        else if (isNew)
        {
            // An id of 0 is a valid one, but two entities that both forgot theirs must not overwrite each other.
            _markedStored = id.Member.GetValue(Entity) is not null ? true : throw new MappingException(
                $"{id.Member} is null, and an id of type {id.Member.Type.Display()} is not generated. Assign one.");
            Model.Mapping.States.Of(Entity).IsStored = true;
        }

        ExpectedVersion = Model.Version?.Of(Entity) ?? 0;
        Kind = isNew || insertOnly ? WriteKind.Insert : ExpectedVersion == 0 ? WriteKind.Upsert : WriteKind.Update;
    }

    public void RaiseVersion()
    {
        if (Model.Version is { } version)
        {
            _version = (version.Member.GetValue(Entity), true);
            version.Set(Entity, ExpectedVersion + 1);
        }
    }

    public void Encode(DocumentBuffer buffer)
    {
        try
        {
            Document = buffer.Add(Collection.Entity.Serializer, Entity);
        }
        catch (MappingException error)
        {
            error.In(Collection.Name, _id.IsReplaced || error.Field == "_id" ? null : EntityId.Display(StoredId));
            throw;
        }
    }

    /// <summary>Puts back what the save changed in the entity.</summary>
    /// <param name="keepId">The write may yet arrive. With its id, a second save cannot make a duplicate.</param>
    public void Restore(bool keepId = false)
    {
        if (_version.IsReplaced)
        {
            Model.Version!.Member.SetValue(Entity, _version.Value);
        }

        if (_id.IsReplaced && !keepId)
        {
            Model.Id.Member.SetValue(Entity, _id.Value);
        }

        if (_markedStored)
        {
            Model.Mapping.States.Of(Entity).IsStored = false;
        }

        (_id, _version, _markedStored) = (default, default, false);
    }
}
