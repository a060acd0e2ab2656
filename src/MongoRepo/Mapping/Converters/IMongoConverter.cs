using MongoDB.Bson;

namespace MongoRepo;

/// <summary>
/// Decides how values of one type are stored, and compared in queries. The container builds it once, so it may take
/// dependencies and has to be thread-safe. Null never reaches it.
/// </summary>
public interface IMongoConverter<T>
{
    /// <summary>Gives the stored form of a value.</summary>
    /// <param name="value">The value.</param>
    /// <param name="mapper">Maps nested values. For <typeparamref name="T"/> itself, it maps as if unconverted.</param>
    BsonValue Write(T value, IMongoMapper mapper);

    /// <summary>Gives the value of a stored form.</summary>
    /// <param name="stored">What is stored.</param>
    /// <param name="mapper">Maps nested values. For <typeparamref name="T"/> itself, it maps as if unconverted.</param>
    T Read(BsonValue stored, IMongoMapper mapper);
}
