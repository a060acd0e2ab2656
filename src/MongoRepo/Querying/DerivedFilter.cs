using MongoDB.Bson;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>The filter that a method's name describes.</summary>
internal sealed class DerivedFilter
{
    private static readonly Type[] OrderedAsText =
        [typeof(string), typeof(char), typeof(Guid), typeof(ObjectId), typeof(DateTime), typeof(DateOnly)];

    private readonly EntityModel _entity;
    private readonly List<List<ConditionFilter>> _alternatives = [[]];
    private readonly bool _hasEquivalentValues;

    public DerivedFilter(DerivedMethod method, EntityModel entity, List<Fault> faults)
    {
        _entity = entity;
        var parameters = new Queue<QueryParameter>(method.Signature.Values);
        foreach (var condition in method.Criteria.Conditions)
        {
            if (condition.StartsAlternative)
            {
                _alternatives.Add([]);
            }

            var ignoreCase = ConditionRules.IgnoresCase(condition, method.Criteria);
            var own = Enumerable.Range(0, condition.Keyword.ArgumentCount()).Select(_ => parameters.Dequeue());
            _alternatives[^1].Add(new ConditionFilter(condition, ignoreCase, [.. own]));

            var path = RuntimeProperty.Of(condition.Property);
            _hasEquivalentValues |= path.ValueSerializer is StringIdSerializer or DateTimeOffsetSerializer
                || path.Reference is not null;
            if (WhyNotAsStored(condition, path, ignoreCase) is { } reason)
            {
                faults.Add(new Fault(FaultKind.Name, reason));
            }
        }
    }

    public BsonDocument Bind(object?[] arguments)
    {
        var filter = _alternatives is [var only]
            ? All(only, arguments)
            : Filters.Or(_alternatives.ConvertAll(conditions => All(conditions, arguments)));
        return _hasEquivalentValues ? EquivalentValues.Widen(filter, _entity) : filter;
    }

    private static BsonDocument All(List<ConditionFilter> conditions, object?[] arguments)
    {
        BsonDocument? filter = null;
        foreach (var condition in conditions)
        {
            filter = filter is null ? condition.Bind(arguments) : Filters.And(filter, condition.Bind(arguments));
        }

        return filter ?? [];
    }

    // The grammar knows a property's type, but not the form that it is stored in.
    private static string? WhyNotAsStored(Condition condition, PropertyPath path, bool ignoreCase)
    {
        var type = path.ValueSerializer.ValueType;
        var form = path.ValueSerializer.Representation();
        var keyword = condition.Keyword;
        if (keyword.IsRange() && form is BsonType.String or BsonType.Array && !OrderedAsText.Contains(type))
        {
            var ordered = type == typeof(DateTimeOffset)
                ? "DateTime"
                : type == typeof(decimal) ? "Decimal128" : "Int64";
            return $"{path} is stored as a BSON {form}, which does not have the order of {type.Display()}. " +
                $"Store it with [BsonRepresentation(BsonType.{ordered})].";
        }

        var searchesText = keyword is Keyword.Containing or Keyword.NotContaining && path.Serializer.Items() is null;
        if ((keyword.IsPattern() || searchesText) && path.ValueSerializer is StringIdSerializer)
        {
            return $"{path} may be stored as an ObjectId, which {keyword} cannot match as text. If the ids are " +
                "text, mark the member [BsonRepresentation(BsonType.String)].";
        }

        return (keyword.IsPattern() || searchesText || ignoreCase) && form != BsonType.String && form is not null
            ? $"{path} is stored as a BSON {form}, which {keyword} cannot match as text. Compare the whole value."
            : null;
    }
}
