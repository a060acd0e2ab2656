using Castle.DynamicProxy;

namespace MongoRepo.Calls;

internal static class Proxies
{
    // The generated classes hold no state of a container, and making one is the costly part of start-up.
    private static readonly ProxyGenerator Generator = new();

    public static object Implement(Type type, IInterceptor interceptor) =>
        Generator.CreateInterfaceProxyWithoutTarget(type, interceptor);

    /// <summary>Why no proxy can implement an interface, or null.</summary>
    public static string? Fault(Type type) => ProxyUtil.IsAccessible(type)
        ? null
        : "A proxy cannot implement it. Make it and the types it names public, or, if they are internal, add " +
            "<InternalsVisibleTo Include=\"DynamicProxyGenAssembly2\" /> to the project file.";
}
