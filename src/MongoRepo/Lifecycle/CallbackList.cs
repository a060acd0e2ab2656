using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using MongoDB.Bson;
using MongoRepo.Mapping;

namespace MongoRepo.Lifecycle;

/// <summary>The callbacks of one kind that apply to one entity type, in their order.</summary>
internal sealed class CallbackList
{
    private readonly (object Target, MethodInvoker Method)[] _callbacks;

    public CallbackList(IServiceProvider services, Type kind, Type entity)
    {
        var types = entity.GetInterfaces().Concat(entity.Lineage().Reverse()).Prepend(typeof(object));
        var found = types.Select(type => kind.MakeGenericType(type)).SelectMany(service => services.GetServices(service)
            .Select(target => (Target: (IEntityCallback)target!, Method: service.GetMethods()[0])));

        // An open generic registration answers for every base type, and is to run once: for the entity's own.
        var open = services.GetServices(kind.MakeGenericType(typeof(object))).Select(DefinitionOf).ToHashSet();
        _callbacks = [.. found
            .GroupBy(each => DefinitionOf(each.Target) is { } made && open.Contains(made) ? (object)made : each)
            .SelectMany(same => same.Where(each => each.Method == same.Last().Method))
            .OrderBy(each => each.Target.Order)
            .Select(each => ((object)each.Target, MethodInvoker.Create(each.Method)))];
    }

    public bool Any => _callbacks.Length > 0;

    public ValueTask Run(object entity, Call call, BsonDocument? document = null) =>
        Any ? RunEach(entity, call, document) : default;

    private async ValueTask RunEach(object entity, Call call, BsonDocument? document)
    {
        foreach (var (target, method) in _callbacks)
        {
            await call.Await(() => (Task)(document is null
                ? method.Invoke(target, entity, call.Token)
                : method.Invoke(target, entity, document, call.Token))!).ConfigureAwait(false);
        }
    }

    private static Type? DefinitionOf(object? callback) =>
        callback?.GetType() is { IsGenericType: true } type ? type.GetGenericTypeDefinition() : null;
}
