using MongoDB.Bson;

namespace MongoRepo;

/// <summary>A container's mapping. It needs no server, and so loads no references.</summary>
public interface IMongoMapper
{
    /// <summary>The stored form of a value, as a member of type <typeparamref name="T"/> would have it.</summary>
    BsonValue ToBson<T>(T value);

    /// <summary>The value of a stored form.</summary>
    T FromBson<T>(BsonValue stored);

    /// <summary>The document of an entity, as it is now.</summary>
    BsonDocument ToDocument<T>(T entity)
        where T : class;

    /// <summary>The entity of a document.</summary>
    T FromDocument<T>(BsonDocument document)
        where T : class;
}
