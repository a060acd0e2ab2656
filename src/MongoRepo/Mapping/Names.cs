namespace MongoRepo.Mapping;

internal static class Names
{
    public static string Camel(string name) => $"{char.ToLowerInvariant(name[0])}{name.AsSpan(1)}";
}
