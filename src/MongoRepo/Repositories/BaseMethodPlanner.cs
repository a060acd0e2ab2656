using System.Linq.Expressions;
using System.Reflection;
using MongoRepo.Mapping;
using MongoRepo.Querying;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Repositories;

/// <summary>
/// Plans a method that is one of the base methods: inherited, or declared again in any way of waiting.
/// </summary>
internal sealed class BaseMethodPlanner(Type entity, Type id)
{
    private readonly Dictionary<QueryMethod, MethodInfo> _methods = typeof(BaseMethods<,>).MakeGenericType(entity, id)
        .GetMethods(BindingFlags.Public | BindingFlags.Static)
        .ToDictionary<MethodInfo, QueryMethod>(Describe, ReferenceEqualityComparer.Instance);

    /// <summary>Gives the plan, or null where the method is no base method.</summary>
    public MethodPlan? Plan(MethodInfo declared)
    {
        var described = RuntimeType.Describe(declared);
        if (BaseMethodRules.Match(described, _methods.Keys) is not { } found)
        {
            return null;
        }

        var match = _methods[found];
        var signature = new Signature(described);
        var parameters = declared.GetParameters()
            .Where(each => each.Position != signature.IndexOf(Special.CancellationToken))
            .ToList();
        return Generic.Call<MethodPlan>(
            typeof(BaseMethodPlanner), nameof(
                PlanAs), match.ReturnType.GenericTypeArguments, match, signature, parameters);
    }

    /// <inheritdoc cref="BaseMethodRules.ExplainMismatch"/>
    public Fault? ExplainMismatch(MethodInfo declared) => BaseMethodRules.ExplainMismatch(declared.Name, _methods.Keys);

    private static QueryMethod Describe(MethodInfo method)
    {
        var whole = RuntimeType.Describe(method);
        return whole with { Parameters = [.. whole.Parameters.Skip(1).SkipLast(1)] };
    }

    private static ParameterInfo[] ParametersOf(MethodInfo method) => method.GetParameters()[1..^1];

    private static MethodPlan PlanAs<TResult>(MethodInfo method, Signature signature, List<ParameterInfo> parameters)
    {
        // An interface inherits many base methods and calls few, so each is compiled by its first call.
        var compiled = new Lazy<Work<TResult>>(() => Compile<TResult>(method, parameters));
        Work<TResult> work = (from, with, call) => compiled.Value(from, with, call);
        return signature.Returns switch
        {
            { Kind: ResultKind.Collection, Row: { } row } => Generic.Call<MethodPlan>(
                typeof(MethodPlans), nameof(MethodPlans.ForList), [RuntimeType.Of(row)], signature, work),
            { Kind: ResultKind.Stream, Row: { } row } => Generic.Call<MethodPlan>(
                typeof(MethodPlans), nameof(MethodPlans.ForStream), [RuntimeType.Of(row)], signature, work),
            _ when work is Work<long> count => MethodPlans.ForCount(signature, count),
            _ => MethodPlans.For(signature, work),
        };
    }

    private static Work<TResult> Compile<TResult>(MethodInfo method, List<ParameterInfo> parameters)
    {
        var from = Expression.Parameter(typeof(Operations.EntityCollection));
        var with = Expression.Parameter(typeof(object[]));
        var call = Expression.Parameter(typeof(Call));
        var arguments = ParametersOf(method).Zip(parameters, (wanted, given) =>
            Expression.Convert(Expression.ArrayIndex(with, Expression.Constant(given.Position)), wanted.ParameterType));
        var body = Expression.Call(method, [from, .. arguments, call]);
        return Expression.Lambda<Work<TResult>>(body, from, with, call).Compile();
    }
}
