using System.Reflection;
using System.Runtime.CompilerServices;

namespace MongoRepo.Mapping.Discovery;

/// <summary>The types that the application has loaded. A stored type name is looked up here and nowhere else.</summary>
internal static class TypeCatalog
{
    private static readonly ConditionalWeakTable<Assembly, Type[]> Types = [];
    private static readonly ConditionalWeakTable<Assembly, HashSet<string>> References = [];
    private static int s_generation;

    static TypeCatalog() => AppDomain.CurrentDomain.AssemblyLoad += (_, loaded) =>
    {
        if (IsApplication(loaded.LoadedAssembly))
        {
            Interlocked.Increment(ref s_generation);
        }
    };

    /// <summary>Changes when an assembly is loaded, which outdates earlier answers.</summary>
    public static int Generation => Volatile.Read(ref s_generation);

    public static IEnumerable<Type> TypesThatSee(Type type) => AssembliesThatSee(type).SelectMany(TypesOf);

    /// <summary>The assemblies that can name <paramref name="type"/>, directly or not.</summary>
    public static IEnumerable<Assembly> AssembliesThatSee(Type type)
    {
        if (!IsApplication(type.Assembly))
        {
            return AppDomain.CurrentDomain.GetAssemblies().Where(IsApplication);
        }

        var others = AppDomain.CurrentDomain.GetAssemblies().Where(IsApplication).ToHashSet();
        others.Remove(type.Assembly);
        List<Assembly> found = [type.Assembly];
        for (var i = 0; i < found.Count; i++)
        {
            var name = found[i].GetName().Name!;
            var dependents = others.Where(each => ReferencesOf(each).Contains(name)).ToList();
            others.ExceptWith(dependents);
            found.AddRange(dependents);
        }

        return found;
    }

    public static Type[] TypesOf(Assembly assembly) => Types.GetValue(assembly, static assembly =>
    {
        try
        {
            return assembly.GetTypes();
        }
        catch (ReflectionTypeLoadException partial)
        {
            return [.. partial.Types.OfType<Type>()];
        }
    });

    private static HashSet<string> ReferencesOf(Assembly assembly) =>
        References.GetValue(assembly, static each => [.. each.GetReferencedAssemblies().Select(name => name.Name!)]);

    private static bool IsApplication(Assembly assembly) =>
        !assembly.IsDynamic && !assembly.FullName!.StartsWith("System.", StringComparison.Ordinal);
}
