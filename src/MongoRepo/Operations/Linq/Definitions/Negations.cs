using MongoDB.Bson;

namespace MongoRepo.Operations.Linq.Definitions;

/// <summary>The driver negates <c>$expr</c> with a <c>$not</c>, which the server takes only under a field.</summary>
internal static class Negations
{
    public static BsonDocument Mend(BsonDocument filter) => !filter.Names.Any(name => name is ['$', ..])
        ? filter
        : filter.Select(Mend).Aggregate(new BsonDocument(), Mapping.Filters.And);

    private static BsonDocument Mend(BsonElement test) => test switch
    {
        { Name: "$not", Value: BsonDocument negated } when negated.Contains("$expr") =>
            new("$nor", new BsonArray { negated }),
        { Name: "$and" or "$or" or "$nor", Value: BsonArray clauses } =>
            new(test.Name, new BsonArray(clauses.Select(clause => clause is BsonDocument each ? Mend(each) : clause))),
        _ => new(test),
    };
}
