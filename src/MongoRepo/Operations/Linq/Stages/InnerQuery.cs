using MongoDB.Bson;
using MongoDB.Bson.Serialization;

namespace MongoRepo.Operations.Linq.Stages;

/// <summary>The other side of a join or a union: its collection's alias, its own stages, and what they give.</summary>
internal sealed record InnerQuery(string Alias, IList<BsonDocument> Stages, IBsonSerializer Rows);
