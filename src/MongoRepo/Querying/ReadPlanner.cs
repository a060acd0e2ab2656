using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;
using MongoRepo.Querying.Grammar;
using MongoRepo.Querying.Projections;

namespace MongoRepo.Querying;

/// <summary>Makes the command of a query for each call: a find, or the pipeline that its result needs.</summary>
internal sealed class ReadPlanner
{
    private readonly QuerySource _source;
    private readonly EntityModel _entity;
    private readonly QueryOptions _options;
    private readonly ReturnShape _returns;
    private readonly ValueQuery? _values;
    private readonly int? _text;

    public ReadPlanner(QuerySource source, EntityModel entity, QueryOptions options, List<Fault> faults)
    {
        (_source, _entity, _options) = (source, entity, options);
        var (subject, _, signature, selected) = source.Method;
        _returns = signature.Returns;
        _text = signature.IndexOf(Special.TextCriteria);
        var path = selected is null ? null : RuntimeProperty.Of(selected);
        _values = path is null ? null : new ValueQuery(path, subject.IsDistinct, path.ValueSerializer);
        Shape = new QueryShape(entity, signature, source.Order, subject.Limit);
        if (_returns.Kind == ResultKind.Window)
        {
            faults.AddRange(WindowFaults(source.Order, subject.Limit).Select(text => new Fault(FaultKind.Name, text)));
        }

        _values?.RequireOrder(source.Order);
    }

    public QueryShape Shape { get; }

    public FindCommand Find(object?[] with)
    {
        var filter = _source.Filter(with);
        if (_text is { } index)
        {
            var criteria = (TextCriteria?)with[index];
            ArgumentNullException.ThrowIfNull(criteria);
            filter = Filters.And(filter, criteria.Render());
        }

        return new FindCommand(filter) { Sort = Shape.Sort(with), Limit = Shape.Limit(with), Options = _options };
    }

    public ReadCommand Counted(object?[] with) =>
        _values is null ? Find(with) : _values.Bind(Find(with), Shape.Keys(with));

    public RowQuery Rows(string method)
    {
        var signature = _source.Method.Signature;
        if (_values is not null)
        {
            return new RowQuery(method, signature, Shape, _values.Rows, Counted);
        }

        var item = RuntimeType.Of(_returns.Item!);
        var projection = item.IsAssignableFrom(_entity.Type) ? null : ProjectionBuilder.For(_entity, item);
        var fields = _source.Fields ?? projection?.Fields;
        var rows = projection?.Rows ?? _entity.Serializer;
        var isDistinct = IsDistinct(fields, isEntity: projection is null);
        if (_returns.HasDistances)
        {
            rows = Generic.Create<IBsonSerializer>(typeof(GeoResultSerializer<>), [item], rows);
        }

        return new RowQuery(method, signature, Shape, rows, with => Read(Find(with), fields, isDistinct, with));
    }

    private static IEnumerable<string> WindowFaults(IReadOnlyList<SortKey> order, int? size)
    {
        var faults = order.Where(key => key.Path.IsInArray).Select(key => SortKeys.CannotScroll(key.Path.ToString()));
        return size > PageRequest.MaxSize
            ? faults.Append($"A Window holds at most {PageRequest.MaxSize} results. Lower the limit.")
            : faults;
    }

    // The rows are grouped by all their fields, so that paging can break ties by the whole row.
    private static AggregateCommand Distinct(FindCommand find)
    {
        var fields = find.Projection!.Where(field => field.Value.ToBoolean()).Select(field => field.Name).ToList();
        if (find.Sort?.Names.FirstOrDefault(key =>
            !fields.Exists(it => $"{key}.".StartsWith($"{it}.", StringComparison.Ordinal))) is { } other)
        {
            throw new ArgumentException(
                $"Distinct rows can be ordered only by their own properties, not by '{other}'.");
        }

        var row =
            fields.Select(field => field.Split('.')[0]).Distinct().Select(name => new BsonElement(name, $"${name}"));
        List<BsonDocument> stages =
        [
            new("$match", find.Filter),
            new("$project", find.Projection),
            new("$group", new BsonDocument("_id", new BsonDocument(row))),
        ];

        // An order names the entity's fields, and a key that is computed is known only by that name.
        var ungroup = new BsonDocument("$replaceWith", "$_id");
        return find.Sort is null
            ? AggregateCommand.Like(find, stages) with { Sort = new("_id", 1), LastStages = [ungroup] }
            : AggregateCommand.Like(find, [.. stages, ungroup]) with { LastStages = [] };
    }

    // Rows that keep their documents' ids are distinct as they are.
    private bool IsDistinct(BsonDocument? fields, bool isEntity)
    {
        if (!_source.Method.Subject.IsDistinct || fields is null)
        {
            return false;
        }

        var keepsId = fields.GetValue("_id", true).ToBoolean();
        var listsFields = fields.Values.Any(value => value.ToBoolean());
        if (keepsId && (isEntity || !listsFields))
        {
            return false;
        }

        return listsFields && _returns.Kind != ResultKind.Window ? true : throw new ArgumentException(
            "Distinct needs Fields that list what to compare, and no Window. Change those, or remove Distinct.");
    }

    private ReadCommand Read(FindCommand whole, BsonDocument? fields, bool isDistinct, object?[] with)
    {
        var find = fields is null ? whole : whole with { Projection = fields };
        return _source.Nearest is { } near ? near.Nearest(find, with, _returns.HasDistances)
            : isDistinct ? Distinct(find)
            : TextSearch.Apply(find, _entity, isWindow: _returns.Kind == ResultKind.Window);
    }
}
