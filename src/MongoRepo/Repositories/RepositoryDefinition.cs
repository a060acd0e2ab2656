using System.Collections.Frozen;
using System.Reflection;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Operations;
using MongoRepo.Querying;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Repositories;

/// <summary>A repository interface, checked against its entity. Every fault is reported at once.</summary>
internal sealed class RepositoryDefinition
{
    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly Type _interface;
    private readonly Type _id;

    /// <summary>Checks the entity and the id type. <see cref="PlanMethods"/> checks the rest.</summary>
    public RepositoryDefinition(Type type, MongoRuntime runtime, string? database)
    {
        _interface = type;
        var bases = type.GetInterfaces().Where(each => each.IsMadeFrom(typeof(IRepositoryBase<,>))).ToList();
        if (!type.IsInterface || bases.Select(each => each.GenericTypeArguments[0]).Distinct().Count() != 1)
        {
            throw Refuse("A repository is an interface that extends IRepository<T>, IReadOnlyRepository<T> or " +
                "IRepositoryBase<T>, for one entity.");
        }

        _id = bases.Count == 1 ? bases[0].GenericTypeArguments[1] : throw Refuse("It has two id types. Keep one.");
        try
        {
            Collection = runtime.CollectionOf(bases[0].GenericTypeArguments[0], database);
            foreach (var reference in Collection.Entity.Documents.References)
            {
                Collection.Beside(reference.Target);
            }
        }
        catch (MappingException error)
        {
            throw Refuse(error.Message);
        }
    }

    public EntityCollection Collection { get; }

    public static bool IsRepository(Type type) =>
        type is { IsInterface: true, ContainsGenericParameters: false }
        && type.ArgumentsOf(typeof(IRepositoryBase<,>)) is not null;

    public void CheckIdType()
    {
        if (IdFault() is { } fault)
        {
            throw Refuse(fault);
        }
    }

    /// <summary>A plan for each method that has no body.</summary>
    public FrozenDictionary<MethodInfo, MethodPlan> PlanMethods(DefaultMethods bodies)
    {
        var faults = new[] { IdFault(), Proxies.Fault(_interface) }.OfType<string>().Select(Describe).ToList();
        var plans = new Dictionary<MethodInfo, MethodPlan>();
        var baseMethods = new BaseMethodPlanner(Collection.Entity.Type, _id);
        var queries = new DerivedQueryPlanner(Collection.Entity);
        var methods = _interface.GetInterfaces().Prepend(_interface).SelectMany(each => each.GetMethods(Members));
        foreach (var method in methods.Where(method => !bodies.HasBody(method)))
        {
            var own = new List<Fault>();
            if (Plan(method, baseMethods, queries, own) is { } plan)
            {
                plans.Add(method, plan);
            }

            faults.AddRange(own.Select(fault => $"{_interface.Display()}.{method.Name}: {fault.Message}"));
        }

        return faults.Count == 0 ? plans.ToFrozenDictionary() : throw new RepositoryDefinitionException(faults);
    }

    private static MethodPlan? Plan(
        MethodInfo method,
        BaseMethodPlanner baseMethods,
        DerivedQueryPlanner queries,
        List<Fault> faults)
    {
        var unsupported = method.IsSpecialName ? "A property or an event cannot be a query. Give it a body."
            : method.IsGenericMethod ? "A query cannot be generic. Give it a body, or name its types."
            : method.GetParameters().Any(each => each.ParameterType.IsByRef || each.ParameterType.IsByRefLike)
            ? "A query cannot take a ref, in, out or span parameter. Pass a plain value, or an array."
            : null;
        if (unsupported is not null)
        {
            faults.Add(new Fault(FaultKind.Parameters, unsupported));
            return null;
        }

        if (baseMethods.Plan(method) is { } plan)
        {
            return plan;
        }

        if (baseMethods.ExplainMismatch(method) is { } mismatch)
        {
            faults.Add(mismatch);
            return null;
        }

        return queries.Plan(method, faults);
    }

    private string? IdFault()
    {
        var id = Collection.Entity.Id.Member;
        return _id == typeof(string) || _id.WithoutNullable() == id.Type.WithoutNullable()
            ? null
            : $"The id type is {_id.Display()}, but {id} is {id.Type.Display()}. Use that, or string.";
    }

    private string Describe(string fault) => $"{_interface.Display()}: {fault}";

    private RepositoryDefinitionException Refuse(string fault) => new([Describe(fault)]);
}
