using MongoDB.Bson;
using MongoRepo.Mapping.References;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.References;

namespace MongoRepo.Operations.Deleting;

/// <summary>The documents that a save has reached or refers to, and that are therefore no orphans.</summary>
internal sealed class KeptTargets
{
    private readonly HashSet<LinkTarget> _targets = [];

    // A target that was not loaded does not know that it lives elsewhere, so its new reference may point beside it.
    private readonly HashSet<(ReferenceModel Member, BsonValue Key)> _keys = [];

    // One document may be referred to by its id here, and by another key there.
    private readonly HashSet<ReferenceModel> _byOtherKeys = [];

    public void Add(EntityCollection collection, BsonValue id) => _targets.Add(new(collection.Place, "_id", id));

    public void Add(StoredReference reference)
    {
        _targets.Add(reference.Link.Target);
        _keys.Add((reference.Model, reference.Link.Key));
        if (!reference.Model.Key.IsId)
        {
            _byOtherKeys.Add(reference.Model);
        }
    }

    public bool Contains(StoredReference reference) =>
        _targets.Contains(reference.Link.Target) || _keys.Contains((reference.Model, reference.Link.Key));

    public bool Contains(Node node)
    {
        var place = node.Collection.Place;
        return _targets.Contains(new(place, "_id", node.Collection.Entity.Id.Canonical(node.Id!)))
            || _byOtherKeys.Any(reference => RawDocuments.Field(node.Bytes, reference.Key.FieldName) is { } key
                && _targets.Contains(new(place, reference.Key.FieldName, reference.Canonical(key))));
    }
}
