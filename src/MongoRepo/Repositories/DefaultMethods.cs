using System.Collections.Concurrent;
using System.Reflection;
using Castle.DynamicProxy;

namespace MongoRepo.Repositories;

/// <summary>
/// The bodies that an interface gives its methods. Castle runs a method's own body, but knows nothing of an
/// override in a derived interface.
/// </summary>
internal sealed class DefaultMethods(Type repository)
{
    private readonly ConcurrentDictionary<MethodInfo, MethodInfo?> _overrides = new();

    private readonly List<MethodInfo> _explicit = [.. repository.GetInterfaces().Prepend(repository)
        .SelectMany(each => each.GetMethods(BindingFlags.Instance | BindingFlags.NonPublic))
        .Where(IsOverride)];

    /// <summary>Whether a method needs no plan: it has a body, or is itself an override of another.</summary>
    public bool HasBody(MethodInfo method) => IsOverride(method) || IsApplicationsBody(OverrideOf(method) ?? method);

    public void Run(IInvocation call)
    {
        var isGeneric = call.Method.IsGenericMethod;
        if (OverrideOf(isGeneric ? call.Method.GetGenericMethodDefinition() : call.Method) is not { } body)
        {
            call.Proceed();
            return;
        }

        var closed = isGeneric ? body.MakeGenericMethod(call.GenericArguments!) : body;
        call.ReturnValue = closed.Invoke(call.Proxy, BindingFlags.DoNotWrapExceptions, null, call.Arguments, null);
    }

    // The bodies in MongoRepo's own interfaces are for the application's classes, not for a proxy.
    private static bool IsApplicationsBody(MethodInfo method) =>
        !method.IsAbstract && method.Module != typeof(DefaultMethods).Module;

    private static bool IsOverride(MethodInfo method) => method is { IsPrivate: true, IsVirtual: true };

    // The compiler names an override "Namespace.Interface<Arguments>.Method".
    private static bool Overrides(MethodInfo body, MethodInfo method)
    {
        var owner = body.Name[..Math.Max(0, body.Name.LastIndexOf('.'))].Split('<')[0].Split('.')[^1];
        return body.Name.EndsWith($".{method.Name}", StringComparison.Ordinal)
            && owner == method.DeclaringType!.Name.Split('`')[0]
            && body.DeclaringType!.IsAssignableTo(method.DeclaringType)
            && ParameterTypes(body).SequenceEqual(ParameterTypes(method));
    }

    private static IEnumerable<string> ParameterTypes(MethodInfo method) =>
        method.GetParameters().Select(parameter => parameter.ParameterType.ToString());

    private MethodInfo? OverrideOf(MethodInfo method) =>
        _explicit.Count == 0 ? null : _overrides.GetOrAdd(method, FindOverride);

    // The most derived interface is the one with the most bases.
    private MethodInfo? FindOverride(MethodInfo method) =>
        _explicit.Where(body => Overrides(body, method)).MaxBy(body => body.DeclaringType!.GetInterfaces().Length);
}
