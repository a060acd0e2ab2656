using System.Linq.Expressions;
using System.Reflection;
using MongoRepo.Errors;
using MongoRepo.Mapping;
using MongoRepo.Querying;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Repositories;

/// <summary>
/// Plans a method that is one of the base methods: inherited, or declared again in any way of waiting.
/// </summary>
internal sealed class BaseMethodPlanner(Type entity, Type id)
{
    private static readonly string[] Writes = ["Save", "Insert", "Delete"];

    private readonly ILookup<string, MethodInfo> _methods = typeof(BaseMethods<,>).MakeGenericType(entity, id)
        .GetMethods(BindingFlags.Public | BindingFlags.Static)
        .ToLookup(method => method.Name);

    /// <summary>Gives the plan, or null where the method is no base method.</summary>
    public MethodPlan? Plan(MethodInfo declared)
    {
        var signature = new Signature(RuntimeType.Describe(declared));
        var parameters =
            declared.GetParameters().Where(each => each.Position != signature.IndexOf(Special.CancellationToken));
        var match = _methods[NameOf(declared)].FirstOrDefault(method =>
            Takes(method, [.. parameters]) && Gives(method, signature.Returns));
        return match is null ? null : Generic.Call<MethodPlan>(
            typeof(BaseMethodPlanner), nameof(PlanAs), [ResultOf(match)], match, signature, parameters.ToList());
    }

    /// <summary>For a method that has a base method's name and cannot be a query, what it should look like.</summary>
    public Fault? ExplainMismatch(MethodInfo declared)
    {
        var name = NameOf(declared);
        var forms = _methods[name].Select(method =>
            $"{name}({string.Join(", ", ParametersOf(method).Select(each => each.ParameterType.Display()))}), " +
            $"which gives {ResultOf(method).Display()}");
        return name.Contains("By", StringComparison.Ordinal) || !forms.Any()
            ? null
            : new Fault(FaultKind.Parameters, $"This matches no base method. Use {string.Join("; or ", forms)}.");
    }

    private static string NameOf(MethodInfo method) =>
        method.Name.EndsWith("Async", StringComparison.Ordinal) ? method.Name[..^"Async".Length] : method.Name;

    private static ParameterInfo[] ParametersOf(MethodInfo method) => method.GetParameters()[1..^1];

    private static Type ResultOf(MethodInfo method) => method.ReturnType.GenericTypeArguments[0];

    private static bool Takes(MethodInfo method, ParameterInfo[] given) =>
        ParametersOf(method) is var wanted && wanted.Length == given.Length
        && wanted.Zip(given).All(pair => pair.First.ParameterType.IsAssignableFrom(pair.Second.ParameterType));

    private static bool Gives(MethodInfo method, ReturnShape returns)
    {
        var result = ResultOf(method);
        return returns switch
        {
            { Result: null } => Writes.Any(verb => method.Name.StartsWith(verb, StringComparison.Ordinal)),
            { Kind: ResultKind.Collection, Row: { } row } =>
                result == typeof(List<>).MakeGenericType(RuntimeType.Of(row)),
            { IsNumber: true } => result == typeof(long),
            _ => result == RuntimeType.Of(returns.Result)
                && (returns.Waiting == Waiting.Blocking || returns.Kind != ResultKind.Stream),
        };
    }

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
