using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Serializers;

namespace MongoRepo.Operations.Linq.Stages;

/// <summary>Stands for the documents of an inner side, and writes its alias in their place.</summary>
internal sealed class AliasSerializer<T>(string alias, IBsonSerializer rows)
    : SerializerBase<IEnumerable<T>?>, IBsonArraySerializer
{
    public override void Serialize(
        BsonSerializationContext context, BsonSerializationArgs args, IEnumerable<T>? value) =>
        context.Writer.WriteString(alias);

    public bool TryGetItemSerializationInfo(out BsonSerializationInfo serializationInfo)
    {
        serializationInfo = new BsonSerializationInfo(null, rows, typeof(T));
        return true;
    }
}
