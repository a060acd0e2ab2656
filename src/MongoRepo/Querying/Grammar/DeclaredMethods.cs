namespace MongoRepo.Querying.Grammar;

/// <summary>The rules for a method whose attributes, and not its name, say what it does.</summary>
internal static class DeclaredMethods
{
    /// <summary>Checks a method that has a <c>[Query]</c>. Of its name, only First and Top count.</summary>
    public static DerivedMethod Parse(
        QueryMethod method,
        IQueryProperty entity,
        Verb verb,
        IQueryProperty? selected,
        List<Fault> faults)
    {
        var name = new NameText(method.Name);
        var named = SubjectParser.VerbOf(name)?.Verb;
        var ends = SubjectParser.Ends(name).ToList();
        var limit = named is null || ends.Count == 0 ? null : SubjectParser.Parse(name, ends[0], true, faults).Limit;
        if (named is not (null or Verb.Find) && named != verb && verb == Verb.Find)
        {
            faults.Add(
                new Fault(FaultKind.Name, $"The name says {named}, but the query only finds. Set {named} = true."));
        }
        else if (method.Name.Contains("OrderBy"))
        {
            faults.Add(new Fault(FaultKind.Name,
                "With [Query], OrderBy in the name has no effect. Set its Sort, and rename it."));
        }

        var signature = new Signature(method);
        var declared = new DerivedMethod(new Subject(verb, false, limit, default), Criteria.None, signature, selected);
        faults.AddRange(faults.Count > 0 ? [] : signature.Check(verb, limit is not null)
            .Concat(ResultRules.Check(declared, entity)).ToList());
        return declared;
    }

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
