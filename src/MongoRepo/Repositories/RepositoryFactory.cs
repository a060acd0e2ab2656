using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Reflection;
using Castle.DynamicProxy;
using MongoRepo.Operations;
using MongoRepo.Querying;

namespace MongoRepo.Repositories;

/// <summary>Makes the repositories of one container.</summary>
internal sealed class RepositoryFactory(MongoRuntime runtime)
{
    // The generated classes hold no state of a container, and making one is the costly part of start-up.
    private static readonly ProxyGenerator Generator = new();

    private readonly ConcurrentDictionary<Type, object> _repositories = new();

    /// <summary>The collection of a base interface, which has no methods to plan.</summary>
    public EntityCollection CollectionOf(Type repository)
    {
        var definition = new RepositoryDefinition(repository, runtime);
        definition.CheckIdType();
        return definition.Collection;
    }

    public object Get(Type repository) => _repositories.GetOrAdd(repository, Create);

    private object Create(Type repository)
    {
        var definition = new RepositoryDefinition(repository, runtime);
        var bodies = new DefaultMethods(repository);
        var interceptor = new Interceptor(definition.Collection, definition.PlanMethods(bodies), bodies);
        return Generator.CreateInterfaceProxyWithoutTarget(repository, interceptor);
    }

    private sealed class Interceptor(
        EntityCollection collection,
        FrozenDictionary<MethodInfo, MethodPlan> plans,
        DefaultMethods bodies) : IInterceptor
    {
        public void Intercept(IInvocation invocation)
        {
            if (plans.TryGetValue(invocation.Method, out var plan))
            {
                invocation.ReturnValue = plan(collection, invocation.Arguments);
            }
            else
            {
                bodies.Run(invocation);
            }
        }
    }
}
