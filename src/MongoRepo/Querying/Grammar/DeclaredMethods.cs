namespace MongoRepo.Querying.Grammar;

/// <summary>The rule that the parameters of every method with a template follow.</summary>
internal static class DeclaredMethods
{
    public static bool UsesEveryArgument(Signature signature, ICollection<int> used) =>
        !Unused(signature, takenByName: 0, used).Any();

    public static IEnumerable<Fault> Unused(Signature signature, int takenByName, ICollection<int> used) =>
        signature.Values
        .Skip(takenByName)
        .Where(parameter => !used.Contains(parameter.Index))
        .Select(parameter => new Fault(FaultKind.Parameters,
            $"The parameter '{parameter.Name}' has no placeholder. Write ?{parameter.Name}, or remove it.")
        {
            Parameter = parameter.Index,
        });
}
