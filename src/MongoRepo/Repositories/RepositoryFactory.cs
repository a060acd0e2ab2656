using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Reflection;
using Castle.DynamicProxy;
using MongoRepo.Operations;
using MongoRepo.Querying;
using MongoRepo.Transactions;

namespace MongoRepo.Repositories;

/// <summary>Makes the repositories of one container. An interface is planned once, for all databases.</summary>
internal sealed class RepositoryFactory(MongoRuntime runtime)
{
    private readonly ConcurrentDictionary<Type, Planned> _plans = new();
    private readonly ConcurrentDictionary<(Type Interface, string? Database), object> _repositories = new();

    /// <summary>The collection of a base interface, which has no methods to plan.</summary>
    public EntityCollection CollectionOf(Type repository)
    {
        var definition = new RepositoryDefinition(repository, runtime, database: null);
        definition.CheckIdType();
        return definition.Collection;
    }

    public object Get(Type repository, string? database = null) =>
        _repositories.GetOrAdd((repository, database), Create);

    private object Create((Type Interface, string? Database) key)
    {
        var definition = new RepositoryDefinition(key.Interface, runtime, key.Database);
        var planned = _plans.GetOrAdd(key.Interface, type =>
        {
            var bodies = new DefaultMethods(type);
            return new Planned(definition.PlanMethods(bodies), bodies, TransactionalMethods.Of(type, null));
        });
        var repository = Proxies.Implement(key.Interface, new Interceptor(definition.Collection, planned));
        return planned.Transactional.Count == 0 ? repository : Proxies.Implement(
            key.Interface, new TransactionalInterceptor(repository, planned.Transactional, runtime.Transactions));
    }

    private sealed record Planned(
        FrozenDictionary<MethodInfo, MethodPlan> Methods,
        DefaultMethods Bodies,
        Dictionary<MethodInfo, TransactionSettings> Transactional);

    private sealed class Interceptor(EntityCollection collection, Planned planned) : IInterceptor
    {
        public void Intercept(IInvocation invocation)
        {
            if (planned.Methods.TryGetValue(invocation.Method, out var plan))
            {
                invocation.ReturnValue = plan(collection, invocation.Arguments);
            }
            else
            {
                planned.Bodies.Run(invocation);
            }
        }
    }
}
