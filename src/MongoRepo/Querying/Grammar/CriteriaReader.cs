namespace MongoRepo.Querying.Grammar;

/// <summary>Keeps the one reading of what stands after <c>By</c> that the method's parameters allow.</summary>
/// <param name="name">The method's name.</param>
/// <param name="entity">What its paths start at.</param>
/// <param name="signature">Its parameters.</param>
/// <param name="isUpdate">Whether parameters may be left for an update's template.</param>
internal sealed class CriteriaReader(NameText name, IQueryProperty entity, Signature signature, bool isUpdate)
{
    private readonly CriteriaParser _parser = new(name, entity);

    public static Fault Ambiguity(string one, string other) => new(
        FaultKind.Ambiguity,
        $"The name is ambiguous: it can mean '{one}' or '{other}'. Put '_' between the steps of a path, or write " +
        "the keyword in its Is form.");

    /// <summary>Gives the best reading, or null where there is none. Either way it may add faults.</summary>
    public Criteria? Read(int start, List<Fault> faults)
    {
        var readings = _parser.Parse(start);
        if (_parser.GaveUp)
        {
            faults.Add(new(FaultKind.Name, "The name can be read in too many ways. Put '_' between a path's steps."));
            return null;
        }

        if (readings.Count == 0)
        {
            var (at, isOrder) = _parser.Furthest;
            faults.Add(new UnknownProperty(name, _parser).Describe(entity, at, isOrder));
            return null;
        }

        var ranked = readings
            .Select(reading => (Reading: reading, Faults: FaultsOf(reading)))
            .OrderBy(each => each.Faults.Count > 0)
            .ThenBy(each => each.Reading.RunOnKeys)
            .ThenBy(each => each.Reading.Conditions.Count)
            .ToList();
        var (best, itsFaults) = ranked[0];
        faults.AddRange(itsFaults);
        if (ranked.Skip(1).FirstOrDefault(each => each.Faults.Count == 0).Reading is { } rival
            && rival.RunOnKeys == best.RunOnKeys)
        {
            faults.Add(Ambiguity(best.ToString(), rival.ToString()));
        }

        return best;
    }

    private List<Fault> FaultsOf(Criteria reading) => [.. ConditionRules.Check(reading, signature.Values, isUpdate)];
}
