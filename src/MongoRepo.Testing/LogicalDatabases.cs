using System.Reflection;

namespace MongoRepo.Testing;

/// <summary>Finds the logical databases that the loaded entities name, so that a test need not list them.</summary>
internal static class LogicalDatabases
{
    private static readonly string? Library = typeof(DocumentAttribute).Assembly.GetName().Name;
    private static readonly System.Runtime.CompilerServices.ConditionalWeakTable<Assembly, string[]> Known = [];

    public static IEnumerable<string> InUse() => AppDomain.CurrentDomain.GetAssemblies()
        .Where(assembly => !assembly.IsDynamic)
        .SelectMany(assembly => Known.GetValue(assembly, Search));

    private static string[] Search(Assembly assembly) =>
        assembly.GetReferencedAssemblies().Any(reference => reference.Name == Library)
            ? [.. TypesOf(assembly).Select(DatabaseOf).OfType<string>().Distinct()]
            : [];

    private static string? DatabaseOf(Type type) => type.GetCustomAttribute<DocumentAttribute>()?.Database;

    private static IEnumerable<Type> TypesOf(Assembly assembly)
    {
        try
        {
            return assembly.GetTypes();
        }
        catch (ReflectionTypeLoadException partial)
        {
            return partial.Types.OfType<Type>();
        }
    }
}
