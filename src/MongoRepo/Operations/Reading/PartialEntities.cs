using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Mapping;

namespace MongoRepo.Operations.Reading;

/// <summary>
/// A projection such as <c>x => new Person { Name = x.Name }</c> gives entities too, through a serializer of the
/// driver's. This marks them, so that they cannot be saved over the fields that they lack.
/// </summary>
internal sealed class PartialEntities<TRow>(IBsonSerializer<TRow> rows, MappingModel mapping) : SerializerBase<TRow>
{
    public static IBsonSerializer<TRow> Guard(IBsonSerializer<TRow> rows, EntityModel entity) =>
        typeof(TRow).IsAssignableTo(entity.RootType) && rows.GetType().IsMadeFrom(typeof(BsonClassMapSerializer<>))
            ? new PartialEntities<TRow>(rows, entity.Mapping)
            : rows;

    public override TRow Deserialize(BsonDeserializationContext context, BsonDeserializationArgs args)
    {
        var row = rows.Deserialize(context, args);
        mapping.States.Set(row!, new EntityState { IsPartial = true });
        return row;
    }
}
