using System.Collections.Concurrent;
using System.Reflection;
using MongoRepo.Querying;

namespace MongoRepo.Repositories;

/// <summary>Where each method of a repository interface goes.</summary>
/// <param name="Methods">The plans of the methods that have no body and no fragment.</param>
/// <param name="Generic">Plans each generic query, once its caller has chosen a type.</param>
/// <param name="Fragments">The methods that the container implements.</param>
/// <param name="Bodies">The methods that the interface implements.</param>
/// <param name="Transactional">The methods that run in a transaction.</param>
internal sealed record RepositoryPlan(
    ConcurrentDictionary<MethodInfo, MethodPlan> Methods,
    Dictionary<MethodInfo, Func<MethodInfo, MethodPlan>> Generic,
    Fragments Fragments,
    DefaultMethods Bodies,
    Dictionary<MethodInfo, TransactionSettings> Transactional)
{
    public MethodPlan? Find(MethodInfo method) =>
        Methods.TryGetValue(method, out var plan) ? plan
        : method.IsGenericMethod && Generic.TryGetValue(method.GetGenericMethodDefinition(), out var planner)
        ? Methods.GetOrAdd(method, planner)
        : null;
}
