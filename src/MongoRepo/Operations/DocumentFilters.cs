using MongoDB.Bson;
using MongoRepo.Mapping;

namespace MongoRepo.Operations;

/// <summary>The filters by which a write finds the document of one entity.</summary>
internal static class DocumentFilters
{
    // A router needs plain equality on the shard key, so an id that is part of it has just its one form.
    public static BsonDocument MatchDocument(this EntityModel entity, BsonValue id, BsonDocument? shardKey) =>
        shardKey?.Contains("_id") == true ? shardKey : Filters.And(entity.Id.Match(id), shardKey ?? []);

    /// <summary>The document, where it has this version or its entity has none.</summary>
    public static BsonDocument MatchVersion(
        this EntityModel entity, BsonValue id, long? version, BsonDocument? shardKey) =>
        Filters.And(entity.MatchDocument(id, shardKey), entity.Version?.Match(version) ?? []);
}
