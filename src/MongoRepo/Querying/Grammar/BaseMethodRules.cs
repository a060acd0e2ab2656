namespace MongoRepo.Querying.Grammar;

/// <summary>
/// When a method is a base method again: in any way of waiting, and with any collection as its result.
/// </summary>
internal static class BaseMethodRules
{
    private const string Suffix = "Async";

    private static readonly string[] Writes = ["Save", "Insert", "Update", "Delete"];

    public static QueryMethod? Match(QueryMethod declared, IEnumerable<QueryMethod> bases) =>
        Namesakes(declared.Name, bases).FirstOrDefault(method => Takes(method, declared) && Gives(method, declared));

    /// <summary>For a method that has a base method's name and cannot be a query, what it should look like.</summary>
    public static Fault? ExplainMismatch(string declared, IEnumerable<QueryMethod> bases)
    {
        var name = Stem(declared);
        var forms = Namesakes(declared, bases).Select(method =>
            $"{name}({string.Join(", ", Inputs(method).Select(input => input.Name))}), " +
            $"which gives {ReturnShape.Of(method.ReturnType).Result!.Name}").ToList();
        return forms.Count == 0 || name.Contains("By")
            ? null
            : new Fault(FaultKind.Parameters, $"This matches no base method. Use {string.Join("; or ", forms)}.");
    }

    private static string Stem(string name) =>
        name.EndsWith(Suffix, StringComparison.Ordinal) ? name.Remove(name.Length - Suffix.Length) : name;

    private static IEnumerable<QueryMethod> Namesakes(string name, IEnumerable<QueryMethod> bases)
    {
        var stem = Stem(name);
        return bases.Where(method => Stem(method.Name) == stem);
    }

    private static List<IQueryType> Inputs(QueryMethod method)
    {
        var token = new Signature(method).IndexOf(Special.CancellationToken);
        return [.. method.Parameters.Where(each => each.Index != token).Select(each => each.Type)];
    }

    private static bool Takes(QueryMethod method, QueryMethod declared)
    {
        var wanted = Inputs(method);
        var given = Inputs(declared);
        return wanted.Count == given.Count && wanted.Zip(given, (one, other) => one.Accepts(other)).All(fits => fits);
    }

    private static bool Gives(QueryMethod method, QueryMethod declared)
    {
        var given = ReturnShape.Of(method.ReturnType);
        var wanted = ReturnShape.Of(declared.ReturnType);
        return wanted switch
        {
            { Result: null } => Writes.Any(verb => method.Name.StartsWith(verb, StringComparison.Ordinal)),
            { Kind: ResultKind.Collection } => given.Kind == ResultKind.Collection && IsSame(given.Row!, wanted.Row!),
            { IsNumber: true } => given.IsNumber,
            { Kind: ResultKind.Stream, Waiting: not Waiting.Blocking } => false,
            _ => IsSame(given.Result!, wanted.Result),
        };
    }

    private static bool IsSame(IQueryType one, IQueryType other) => one.Accepts(other) && other.Accepts(one);
}
