using MongoDB.Bson;
using MongoRepo.Mapping;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying;
using MongoRepo.Querying.Declared;

namespace MongoRepo.Indexes;

/// <summary>Turns one attribute into the server's definition of an index.</summary>
/// <param name="mapping">The container's mapping.</param>
/// <param name="owner">The type whose properties the attribute names.</param>
/// <param name="prefix">The stored path of that type, with a final dot; empty for the entity.</param>
internal sealed class IndexDefinition(MappingModel mapping, IDocumentSerializer owner, string prefix)
{
    /// <exception cref="ArgumentException">The attribute cannot work.</exception>
    public BsonDocument Build(IndexAttribute mark, MemberModel? member, bool isOfSubtype)
    {
        var ordered = mark as OrderedIndexAttribute;
        var keys = Keys(mark, member);
        var partial = mark.PartialFilter is null
            ? null
            : Prefixed(TemplateBinder.Constant(mark.PartialFilter, owner, mapping));
        if (partial is not null && ordered is { Sparse: true })
        {
            throw new ArgumentException("An index cannot be both Sparse and partial. Keep the PartialFilter.");
        }

        // The other types of the collection lack the field, and would all count as one null key.
        if (isOfSubtype && ordered is { Unique: true, Sparse: false })
        {
            var own = keys.Names.LastOrDefault(name =>
                owner.Model.FindField(name[prefix.Length..].Split('.')[0])?.Info.DeclaringType == owner.ValueType);
            partial ??= Filters.Compare(own ?? keys.Names.Last(), "$exists", true);
        }

        var expiry = (mark as IndexedAttribute)?.ExpireAfterSeconds ?? -1;
        return new BsonDocument
        {
            { "key", keys },
            { "name", () => prefix + mark.Name, mark.Name is not null },
            { "unique", true, ordered is { Unique: true } },
            { "sparse", true, ordered is { Sparse: true } },
            { "partialFilterExpression", partial, partial is not null },
            { "expireAfterSeconds", expiry, expiry >= 0 },
            { "collation", () =>
                Collations.Parse(ordered!.Collation!).ToBsonDocument(), ordered?.Collation is not null },
        };
    }

    private static string Comparable(string field, MongoDB.Bson.Serialization.IBsonSerializer? values) =>
        (values?.Items() ?? values)?.WithoutNullable() switch
        {
            IReferenceSerializer { Reference.IsDbRef: true } => $"{field}.$id",
            MongoDB.Bson.Serialization.Serializers.DateTimeOffsetSerializer { Representation: BsonType.Document } =>
                $"{field}.{EquivalentValues.InstantField}",
            _ => field,
        };

    private BsonDocument Keys(IndexAttribute mark, MemberModel? member)
    {
        var field = prefix + member?.FieldName;
        var type = (member?.Serializer.Items() ?? member?.Serializer)?.ValueType.WithoutNullable();
        return mark switch
        {
            IndexedAttribute when field == "_id" =>
                throw new ArgumentException("The id has an index already. Remove it."),
            IndexedAttribute { ExpireAfterSeconds: >= 0 } when type != typeof(DateTime)
                && type != typeof(DateTimeOffset) && type != typeof(DateOnly) =>
                throw new ArgumentException("ExpireAfterSeconds works only on a date."),
            IndexedAttribute plain => new(Comparable(field, member!.Serializer), plain.Descending ? -1 : 1),
            HashIndexedAttribute => new(Comparable(field, member!.Serializer), "hashed"),
            GeoIndexedAttribute => new(field, "2dsphere"),
            CompoundIndexAttribute compound => CompoundKeys(compound.Keys),
            _ => new(member is null ? $"{prefix}$**" : $"{field}.$**", 1),
        };
    }

    private BsonDocument CompoundKeys(string json)
    {
        var keys = TemplateBinder.Constant(json, owner, mapping).Select(key =>
            key.Value is BsonInt32 { Value: 1 or -1 } or BsonString { Value: "hashed" or "2dsphere" or "2d" or "text" }
                ? new BsonElement(
                    prefix + Comparable(key.Name, StoredPath.Of(key.Name, owner, mapping).Serializer), key.Value)
                : throw new ArgumentException($"The key '{key.Name}' must be 1, -1, 'hashed', '2dsphere' or 'text'."));
        return new BsonDocument(keys) is { ElementCount: > 0 } any
            ? any
            : throw new ArgumentException("It has no keys.");
    }

    private BsonDocument Prefixed(BsonDocument filter) => new(filter.Select(each => each.Name.StartsWith('$')
        ? new BsonElement(each.Name, new BsonArray(each.Value.AsBsonArray.Select(it => Prefixed(it.AsBsonDocument))))
        : new BsonElement(prefix + each.Name, each.Value)));
}
