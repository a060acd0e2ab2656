using MongoDB.Bson.Serialization;

namespace MongoRepo.Operations.Linq;

/// <summary>A <see cref="LinqCollection{T}"/> for those who know its type only at run time.</summary>
internal interface ILinqCollection
{
    EntityCollection Collection { get; }

    IBsonSerializer Rows { get; }

    /// <summary>The same collection under another name, as an <c>IMongoCollection</c>.</summary>
    object Named(string name, IBsonSerializer rows);

    /// <summary>A query of the driver's, whose finished pipeline goes to <paramref name="runner"/>.</summary>
    IQueryable Query(IBsonSerializer rows, IPipelineRunner runner);
}
