using MongoDB.Bson;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;
using MongoRepo.Querying.Declared;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>What a method asks for, whether its name says so or its <see cref="QueryAttribute"/>.</summary>
internal sealed record QuerySource(
    DerivedMethod Method,
    Func<object?[], BsonDocument> Filter,
    IReadOnlyList<SortKey> Order)
{
    public BsonDocument? Fields { get; init; }

    public ConditionFilter? Nearest { get; init; }

    /// <summary>How many of the value parameters the name's conditions take.</summary>
    public int ParametersTaken { get; init; }

    public static QuerySource? Derived(
        QueryMethod declared,
        IQueryProperty root,
        bool isUpdate,
        EntityModel entity,
        List<Fault> faults) =>
        DerivedMethodParser.Parse(declared, root, faults, isUpdate) is { } method
            ? OfName(method, entity, faults)
            : null;

    public static QuerySource? Declared(
        QueryMethod declared,
        IQueryProperty root,
        QueryAttribute query,
        bool isUpdate,
        MethodTemplates templates,
        EntityModel entity,
        List<Fault> faults)
    {
        var filter = templates.Compile("[Query]", query.Filter, FilterBinder.Filter);
        var fields = templates.Constant("Fields", query.Fields, ExpressionBinder.Order);
        var order = templates.Constant("Sort", query.Sort, ExpressionBinder.Order) ?? [];
        var said = new DeclaredQuery(query.GivenFilter, VerbOf(query, isUpdate), fields is not null, order.Any())
        {
            Selected = Selected(declared, fields, entity),
            UsesEveryArgument = templates.UsesEveryArgument,
        };
        if (faults.Count > 0 || DeclaredMethodParser.Parse(declared, root, said, faults) is not { } method)
        {
            return null;
        }

        var source = method.Criteria == Criteria.None
            ? new QuerySource(method, with => EquivalentValues.Widen(filter!(with), entity), [])
            : OfName(method, entity, faults);
        return source with { Fields = fields, Order = [.. source.Order, .. order.Select(key => KeyOf(key, entity))] };
    }

    private static QuerySource OfName(DerivedMethod method, EntityModel entity, List<Fault> faults)
    {
        var filter = new DerivedFilter(method, entity, faults);
        var order = method.Criteria.Order.Select(
            key => new SortKey(RuntimeProperty.Of(key.Property), key.IsDescending == true));
        return new QuerySource(method, filter.Bind, [.. order])
        {
            Nearest = filter.Nearest,
            ParametersTaken = filter.ParametersTaken,
        };
    }

    private static Verb? VerbOf(QueryAttribute query, bool isUpdate)
    {
        (bool IsSet, Verb Verb)[] forms =
        [
            (query.Count, Verb.Count), (query.Exists, Verb.Exists), (query.Delete, Verb.Delete),
            (isUpdate, Verb.Update),
        ];
        return forms.Where(form => form.IsSet).Select(form => form.Verb).ToList() switch
        {
            [] => null,
            [var only] => only,
            _ => throw new ArgumentException("A query is one of Count, Exists, Delete and [Update]. Keep one."),
        };
    }

    // With one field, a method may return that field's values.
    private static RuntimeProperty? Selected(QueryMethod declared, BsonDocument? fields, EntityModel entity) =>
        fields?.Where(field => field.Value.ToBoolean()).ToList() is [var only]
            && entity.Root.AtField(only.Name) is { } path
        && new RuntimeProperty(path) is var property
        && ReturnShape.Of(declared.ReturnType).Row?.Holds(property.ValueType) == true
            ? property
            : null;

    private static SortKey KeyOf(BsonElement key, EntityModel entity) =>
        key.Value is BsonInt32 { Value: 1 or -1 } direction
            ? new SortKey(entity.Root.AtField(key.Name) ?? entity.Root.Unmapped(key.Name), direction.Value == -1)
            : throw new ArgumentException($"In Sort, the direction of '{key.Name}' must be 1 or -1.");
}
