using System.Collections.Concurrent;
using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using MongoRepo.Mapping;

namespace MongoRepo.Repositories;

/// <summary>
/// The interfaces that a repository extends and the container implements. A method of theirs also takes the place of
/// any other method with the same signature.
/// </summary>
internal sealed class Fragments(Type repository, IServiceProviderIsService registered)
{
    private readonly ConcurrentDictionary<MethodInfo, MethodInfo?> _targets = new();

    private readonly List<(Type Service, MethodInfo Method)> _methods = [.. repository.GetInterfaces()
        .Where(each => each.ArgumentsOf(typeof(IRepositoryBase<,>)) is null && registered.IsService(each))
        .SelectMany(service => service.GetInterfaces()
            .Prepend(service).SelectMany(each => each.GetMethods()), (service, method) => (service, method))];

    /// <summary>The fragment's method that a call goes to, or null.</summary>
    public MethodInfo? TargetOf(MethodInfo method) => _methods.Count == 0 ? null : _targets.GetOrAdd(method, Find);

    public Type ServiceOf(MethodInfo target) =>
        _methods.First(each => each.Method.DeclaringType == target.DeclaringType).Service;

    private static bool HasSameSignature(MethodInfo one, MethodInfo other) =>
        one.Name == other.Name && one.ReturnType == other.ReturnType
            && one.GetParameters().Select(each => each.ParameterType)
            .SequenceEqual(other.GetParameters().Select(each => each.ParameterType));

    private MethodInfo? Find(MethodInfo method) =>
        _methods.Exists(each => each.Method.DeclaringType == method.DeclaringType)
        ? method
        : _methods.Find(each => HasSameSignature(each.Method, method)).Method;
}
