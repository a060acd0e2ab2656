using System.Collections.Concurrent;
using System.Reflection;
using MongoRepo.Querying;

namespace MongoRepo.Repositories;

/// <summary>A method's plan, with the name that its calls have in telemetry.</summary>
internal sealed record NamedPlan(string Name, MethodPlan Run);

/// <summary>Where each method of a repository interface goes.</summary>
/// <param name="Methods">The plans of the methods that have no body and no fragment.</param>
/// <param name="Generic">Plans each generic query, once its caller has chosen a type.</param>
/// <param name="Fragments">The methods that the container implements.</param>
/// <param name="Bodies">The methods that the interface implements.</param>
/// <param name="Transactional">The methods that run in a transaction.</param>
internal sealed record RepositoryPlan(
    ConcurrentDictionary<MethodInfo, NamedPlan> Methods,
    Dictionary<MethodInfo, Func<MethodInfo, NamedPlan>> Generic,
    Fragments Fragments,
    DefaultMethods Bodies,
    Dictionary<MethodInfo, TransactionSettings> Transactional)
{
    public NamedPlan? Find(MethodInfo method)
    {
        if (Methods.TryGetValue(method, out var plan))
        {
            return plan;
        }

        return method.IsGenericMethod && Generic.TryGetValue(method.GetGenericMethodDefinition(), out var planner)
            ? Methods.GetOrAdd(method, planner)
            : null;
    }
}
