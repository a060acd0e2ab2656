using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Instances;

namespace MongoRepo.Operations.Reading;

/// <summary>
/// A projection such as <c>x => new Person { Name = x.Name }</c> gives entities too, at any depth of its rows. This
/// marks them, so that they cannot be saved over the fields that they lack.
/// </summary>
internal sealed class PartialEntities<TRow>(
    IBsonSerializer<TRow> rows,
    EntityFinder finder,
    EntityModel entity,
    bool mayNestWholeDocuments) : SerializerBase<TRow>
{
    public override TRow Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        var (outer, whole) = (WholeInstances.Current, new WholeInstances(mayNestWholeDocuments));
        try
        {
            WholeInstances.Current = whole;
            var row = rows.Deserialize(context, args);
            finder.In(row, whole.Contains).ForEach(entity.Mapping.States.MarkPartial);
            return row;
        }
        finally
        {
            WholeInstances.Current = outer;
        }
    }
}
