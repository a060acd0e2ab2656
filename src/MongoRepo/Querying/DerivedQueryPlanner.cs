using System.Reflection;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Operations.Reading;
using MongoRepo.Operations.Writing;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>Compiles a method from its name.</summary>
internal sealed class DerivedQueryPlanner(EntityModel entity)
{
    private readonly RuntimeProperty _root = new(entity.Root);

    /// <summary>Gives the plan, or else adds at least one fault.</summary>
    public MethodPlan? Plan(MethodInfo declared, List<Fault> faults)
    {
        if (DerivedMethodParser.Parse(RuntimeType.Describe(declared), _root, faults) is not { } method)
        {
            return null;
        }

        var signature = method.Signature;
        var order = method.Criteria.Order
            .Select(key => new SortKey(RuntimeProperty.Of(key.Property), key.IsDescending == true))
            .ToList();
        var filter = new DerivedFilter(method, entity, faults);
        var shape = new QueryShape(entity, signature, order, method.Subject.Limit);
        if (signature.Returns.Kind == ResultKind.Window)
        {
            faults.AddRange(WindowFaults(order, method.Subject.Limit).Select(text => new Fault(FaultKind.Name, text)));
        }

        var values = method.Selected is { } selected
            ? new ValueQuery(RuntimeProperty.Of(selected), method.Subject.IsDistinct)
            : null;
        var name = $"{declared.DeclaringType!.Display()}.{declared.Name}";
        var rows = new RowQuery(name, signature, shape, values?.Rows ?? entity.Serializer, Read);
        return faults.Count > 0 ? null : method.Subject.Verb switch
        {
            Verb.Find => RowPlans.Read(rows),
            Verb.Count => MethodPlans.ForCount(signature, (from, with, call) => Read(with).Count(from, call)),
            Verb.Exists => MethodPlans.For(signature, (from, with, call) => Find(with).Exists(from, call)),
            _ when signature.Returns is { Kind: ResultKind.Nothing } or { IsNumber: true } or { IsBoolean: true } =>
                MethodPlans.ForCount(signature, (from, with, call) => from.DeleteMany(Find(with), call)),
            _ => RowPlans.Delete(rows),
        };

        FindCommand Find(object?[] with) =>
            new(filter.Bind(with)) { Sort = shape.Sort(with), Limit = shape.Limit(with) };

        ReadCommand Read(object?[] with) =>
            values is null ? Find(with) : values.Bind(filter.Bind(with), shape.Keys(with), shape.Limit(with));
    }

    private static IEnumerable<string> WindowFaults(List<SortKey> order, int? size)
    {
        var faults = order.Where(key => key.Path.IsInArray).Select(key => SortKeys.CannotScroll(key.Path.ToString()));
        return size > PageRequest.MaxSize
            ? faults.Append($"A Window holds at most {PageRequest.MaxSize} results. Lower the limit.")
            : faults;
    }
}
