using MongoDB.Bson;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;

namespace MongoRepo.Querying;

/// <summary>Has a find with <c>$text</c> fetch the score and sort by it. The score is no stored field.</summary>
internal static class TextSearch
{
    private static readonly BsonDocument Score = new("$meta", "textScore");

    public static ReadCommand Apply(FindCommand find, EntityModel entity, bool isWindow = false)
    {
        var field = entity.TextScore?.FieldName ?? "_score";
        var direction = find.Sort?.GetValue(field, null);
        if (direction is not null && (isWindow || !Searches(find.Filter)))
        {
            throw new ArgumentException(
                $"{entity.TextScore} can order only a text search, and no Window. Order by another property.");
        }

        if (!Searches(find.Filter))
        {
            return find;
        }

        // The server's own order by score is always descending.
        if (direction == 1)
        {
            List<BsonDocument> stages = [new("$match", find.Filter), new("$set", new BsonDocument(field, Score))];
            return AggregateCommand.Like(find, stages);
        }

        var isWanted = entity.TextScore is not null && (find.Projection is null || find.Projection.Contains(field));
        return find with
        {
            Projection = isWanted
                ? new BsonDocument(find.Projection?.Elements ?? []).Set(field, Score)
                : find.Projection,
            Sort = direction is null && (find.Sort is not null || isWindow)
                ? find.Sort
                : new BsonDocument(find.Sort?.Elements ?? []).Set(field, Score),
        };
    }

    private static bool Searches(BsonDocument filter) => filter.Contains("$text")
        || (filter.GetValue("$and", null) as BsonArray)?.Any(clause => Searches(clause.AsBsonDocument)) == true;
}
