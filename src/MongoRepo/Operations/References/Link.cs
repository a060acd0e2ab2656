using MongoDB.Bson;
using MongoRepo.Mapping.References;

namespace MongoRepo.Operations.References;

internal readonly record struct LinkTarget((string Database, string Collection) Place, string Field, BsonValue Key);

/// <summary>Where a reference points: the document of a collection that has this key in this field.</summary>
internal readonly record struct Link(EntityCollection Collection, string Field, BsonValue Key)
{
    /// <summary>The same for every link to a document by one key, through whichever type it leads.</summary>
    public LinkTarget Target => new(Collection.Place, Field, Key);

    public static Link Of(EntityCollection owner, ReferenceModel reference, BsonValue stored)
    {
        var key = reference.Canonical(reference.KeyIn(stored));
        var target = reference.Target;
        if (stored is not BsonDocument dbRef || dbRef.GetValue("$ref", null) is not BsonString { Value: var name })
        {
            return new Link(Widest(owner.Beside(target), reference), reference.Key.FieldName, key);
        }

        var database = (dbRef.GetValue("$db", null) as BsonString)?.Value ?? owner.Database;
        if (name.Length == 0 || name.AsSpan().ContainsAny('$', '\0') || DatabaseNames.Fault(database) is not null)
        {
            throw new MappingException("The stored DBRef names no valid collection or database. Correct it.");
        }

        var model = target.Family.FirstOrDefault(each => each.Collection == name) ?? target;
        return new Link(Widest(owner.Beside(model, database, name), reference), "_id", key);
    }

    // References to a type and to its subtypes share one query. Other keys are unique within their own type only.
    private static EntityCollection Widest(EntityCollection collection, ReferenceModel reference) =>
        reference.Key.IsId ? collection.OfAllTypes() : collection;
}
