using System.Collections;
using System.Globalization;
using System.Text.RegularExpressions;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Options;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Converters;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations.Reading;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>One condition of a method's name, ready to be given its arguments.</summary>
internal sealed class ConditionFilter
{
    private readonly Keyword _keyword;
    private readonly PropertyPath _path;
    private readonly string _field;
    private readonly IBsonSerializer _values;
    private readonly bool _ignoreCase;
    private readonly bool _isCollection;
    private readonly bool _takesList;
    private readonly IReadOnlyList<QueryParameter> _parameters;

    public ConditionFilter(Condition condition, bool ignoreCase, IReadOnlyList<QueryParameter> parameters)
    {
        _keyword = condition.Keyword;
        _path = RuntimeProperty.Of(condition.Property);
        _field = _path.Field;
        _values = _path.ValueSerializer;
        _ignoreCase = ignoreCase;
        _isCollection = condition.Property.Shape == PropertyShape.Collection;
        _takesList = parameters is [var only] && ConditionRules.IsList(condition.Property, only.Type);
        _parameters = parameters;
    }

    public BsonDocument Bind(object?[] arguments)
    {
        var first = _parameters.Count > 0 ? arguments[_parameters[0].Index] : null;
        return _keyword switch
        {
            Keyword.Is => Equal(first),
            Keyword.Not => Not(Equal(first)),
            Keyword.GreaterThan => Filters.Compare(_field, "$gt", Store(first)),
            Keyword.GreaterThanEqual => Filters.Compare(_field, "$gte", Store(first)),
            Keyword.LessThan => Filters.Compare(_field, "$lt", Store(first)),
            Keyword.LessThanEqual => Filters.Compare(_field, "$lte", Store(first)),
            Keyword.Between => Between("$gt", first, "$lt", arguments[_parameters[1].Index]),
            Keyword.BetweenInclusive => Between("$gte", first, "$lte", arguments[_parameters[1].Index]),
            Keyword.In => AnyOf(Items(first)),
            Keyword.NotIn => Not(AnyOf(Items(first))),
            Keyword.Null => Equal(null),
            Keyword.NotNull => Not(Equal(null)),
            Keyword.True => Equal(true),
            Keyword.False => Equal(false),
            Keyword.Exists => Filters.Compare(_field, "$exists", (bool)first!),
            Keyword.Empty => Filters.Equal(_field, EmptyValue()),
            Keyword.NotEmpty => NotEmpty(),
            Keyword.Like => new(_field, Patterns.Like(Text(first), _ignoreCase)),
            Keyword.NotLike => Not(new(_field, Patterns.Like(Text(first), _ignoreCase))),
            Keyword.StartingWith => new(_field, Patterns.Prefix(Text(first), _ignoreCase)),
            Keyword.EndingWith => new(_field, Patterns.Suffix(Text(first), _ignoreCase)),
            Keyword.Containing => Containing(first),
            Keyword.NotContaining => Not(Containing(first)),
            Keyword.Regex =>
                first is Regex ? Equal(first) : new(_field, Patterns.Given(new(Text(first), ""), _ignoreCase)),
            Keyword.Near => GeoSearch.Near(_field, (GeoPoint)Required(first), Reach(arguments)),
            Keyword.Within => GeoSearch.Within(_field, Required(first)),
            Keyword.Intersects => GeoSearch.Intersects(_field, Required(first)),
            _ => throw new InvalidOperationException($"The keyword {_keyword} has no filter."),
        };
    }

    /// <summary>Applies this <c>Near</c> to a find, as the order of its rows.</summary>
    public AggregateCommand Nearest(FindCommand find, object?[] arguments, bool withDistance) => GeoSearch.Nearest(
        find, _field, (GeoPoint)Required(arguments[_parameters[0].Index]), Reach(arguments), withDistance);

    private DistanceRange Reach(object?[] arguments) => _parameters switch
    {
        [_, var greatest] => new(null, (Distance?)arguments[greatest.Index]),
        [_, var least, var greatest] => new((Distance?)arguments[least.Index], (Distance?)arguments[greatest.Index]),
        _ => default,
    };

    private BsonDocument Equal(object? argument) => argument switch
    {
        Regex regex when _values.ValueType == typeof(string) =>
            new(_field, Patterns.Given(new BsonRegularExpression(regex), _ignoreCase)),
        string text when _ignoreCase => AnyOf([text]),
        not null when _takesList => WholeList(Items(argument).ToList()),
        _ => Filters.Equal(_field, Store(argument)),
    };

    // Items that are compared by a pattern, an id or an instant have to be compared one by one.
    private BsonDocument WholeList(List<object?> items) =>
        !_ignoreCase && _path.Reference is not { IsDbRef: true } && _path.OrderField == _field
        ? Filters.Equal(_field, new BsonArray(items.Select(Store)))
        : items.Select((item, index) => new BsonDocument($"{_field}.{index}", Matcher(item)))
            .Aggregate(Filters.Compare(_field, "$size", items.Count), Filters.And);

    private BsonDocument Containing(object? argument) => _isCollection
        ? AnyOf(_takesList ? Items(argument) : [argument])
        : new(_field, Patterns.Anywhere(Text(argument), _ignoreCase));

    private BsonDocument AnyOf(IEnumerable<object?> arguments)
    {
        var values = arguments.Select(Matcher).ToList();
        if (_ignoreCase && _values is StringIdSerializer)
        {
            // No pattern matches an id that is stored as an ObjectId.
            values.AddRange(arguments.OfType<string>().Select(id => Store(id.ToLowerInvariant())));
        }

        return _ignoreCase ? Filters.In(_field, values) : Filters.AnyOf(_field, values);
    }

    private BsonValue Matcher(object? argument) =>
        _ignoreCase && argument is string ? Patterns.Whole(Text(argument), ignoreCase: true) : Store(argument);

    // In an array, each end could otherwise be met by another item.
    private BsonDocument Between(string above, object? low, string below, object? high)
    {
        var range = new BsonDocument { { above, Store(low) }, { below, Store(high) } };
        var array = _path;
        while (array is not null && array.Serializer.Items() is null)
        {
            array = array.Parent;
        }

        return array is null ? new(_field, range) : Filters.Compare(
            array.Field, "$elemMatch", array == _path ? range : new(_field[(array.Field.Length + 1)..], range));
    }

    private BsonDocument NotEmpty() => EmptyValue().IsBsonArray
        ? Filters.Compare($"{_field}.0", "$exists", true)
        : Filters.Compare(_field, "$gt", EmptyValue());

    private BsonValue EmptyValue() => _path.Serializer.WithoutNullable() switch
    {
        IBsonDictionarySerializer { DictionaryRepresentation: DictionaryRepresentation.Document } => new BsonDocument(),
        IKeyedSerializer or ICollectionSerializer => new BsonArray(),
        _ => "",
    };

    private BsonValue? TestOfField(BsonDocument filter) =>
        filter.ElementCount == 1 ? filter.GetValue(_field, null) : null;

    private BsonDocument Not(BsonDocument filter) => TestOfField(filter) switch
    {
        null => new BsonDocument("$nor", new BsonArray { filter }),
        BsonRegularExpression pattern => Filters.Compare(_field, "$not", pattern),
        BsonDocument operators when operators.Contains("$in") => Filters.Compare(_field, "$nin", operators["$in"]),
        BsonDocument operators => Filters.Compare(_field, "$not", operators),
        var value => Filters.Compare(_field, "$ne", value),
    };

    private BsonValue Store(object? argument)
    {
        if (_values is IReferenceSerializer reference && argument is not null)
        {
            return reference.StoreArgument(argument);
        }

        var type = _values.ValueType;
        var isNarrowerNumber = argument is not null && !type.IsInstanceOfType(argument);
        var value = isNarrowerNumber ? Convert.ChangeType(argument, type, CultureInfo.InvariantCulture) : argument;
        return BsonValues.FromArgument(_values, value);
    }

    private List<object?> Items(object? argument) => [.. ((IEnumerable)Required(argument)).Cast<object?>()];

    private string Text(object? argument) => _values is not IConverterSerializer || _keyword == Keyword.Regex
        ? (string)Required(argument)
        : (Store(Required(argument)) as BsonString)?.Value ?? throw new MappingException(
            $"The converter of {_path} does not store text, so {_keyword} cannot match it. Compare the whole value.");

    private object Required(object? argument) => argument ?? throw new ArgumentNullException(
        _parameters[0].Name, $"{_path} {_keyword} cannot take null. To find null values, use the keyword Null.");
}
