namespace MongoRepo.Querying.Grammar;

/// <summary>
/// Reads a method's name against an entity, and keeps the reading that the method's signature allows.
/// </summary>
internal sealed class DerivedMethodParser
{
    private readonly NameText _name;
    private readonly IQueryProperty _entity;
    private readonly Signature _signature;
    private readonly CriteriaParser _criteria;
    private readonly bool _isUpdate;

    private DerivedMethodParser(QueryMethod method, IQueryProperty entity, bool isUpdate)
    {
        _isUpdate = isUpdate;
        _name = new NameText(method.Name);
        _entity = entity;
        _signature = new Signature(method);
        _criteria = new CriteriaParser(_name, entity);
    }

    /// <summary>Gives the method's meaning, or else adds at least one fault.</summary>
    public static DerivedMethod? Parse(QueryMethod method, IQueryProperty entity, List<Fault> faults, bool isUpdate)
    {
        if (method.Name.Length > NameText.Longest)
        {
            faults.Add(new(FaultKind.Name, $"The name is longer than {NameText.Longest} characters. Use a lambda."));
            return null;
        }

        var before = faults.Count;
        var parsed = new DerivedMethodParser(method, entity, isUpdate).Parse(faults);
        return faults.Count == before ? parsed : null;
    }

    private DerivedMethod? Parse(List<Fault> faults)
    {
        var ends = SubjectParser.Ends(_name).ToList();
        if ((SubjectParser.VerbOf(_name) is null && !_isUpdate) || ends.Count == 0)
        {
            faults.Add(_isUpdate ? SubjectParser.NoFilter : SubjectParser.NoVerb);
            return null;
        }

        var (subject, selected) =
            _isUpdate ? (SubjectParser.OfUpdate(_name, ends[0], faults), null) : ReadSubject(ends, faults);
        var criteria = ReadCriteria(subject.Description.End + "By".Length, faults);
        faults.AddRange(_signature.Check(subject.Verb, subject.Limit is not null));
        if (criteria is null)
        {
            return null;
        }

        var method = new DerivedMethod(subject, criteria, _signature, selected);
        if (!faults.Any(fault => fault.Kind == FaultKind.UnknownProperty))
        {
            faults.AddRange(ResultRules.Check(method, _entity));
        }

        return method;
    }

    // Where no entities are returned, the words before By may name a property: even FirstName, or CreatedBy.
    private (Subject Subject, IQueryProperty? Selected) ReadSubject(List<int> ends, List<Fault> faults)
    {
        var plainFaults = new List<Fault>();
        var plain = SubjectParser.Parse(_name, ends[0], readsLimit: true, plainFaults);
        if (ResultRules.MaySelect(plain, _signature.Returns, _entity))
        {
            foreach (var (end, readsLimit) in ends.SelectMany(end => new[] { (end, false), (end, true) }))
            {
                var subjectFaults = new List<Fault>();
                var subject = SubjectParser.Parse(_name, end, readsLimit, subjectFaults);
                var paths = _criteria.Paths(_entity, subject.Description.Start).FindAll(path => path.End == end);
                if (paths.Count > 0)
                {
                    faults.AddRange(subjectFaults);
                    faults.AddRange(
                        paths.Skip(1).Select(other => Ambiguity(paths[0].Property.Path, other.Property.Path)));
                    return (subject, paths[0].Property);
                }
            }

            if (plain is { IsDistinct: true, Description.Length: > 0 }
                && ResultRules.NeedsSelection(plain, _signature.Returns))
            {
                plainFaults.Add(new UnknownProperty(_name, _criteria).Guess(_entity, plain.Description));
            }
        }

        faults.AddRange(plainFaults);
        if (plain.Verb == Verb.Delete
            && _criteria.Paths(_entity, plain.Description.Start).Exists(it => it.End == ends[0]))
        {
            var message =
                $"This would delete whole documents, not their {_name[plain.Description]}. Remove those words.";
            faults.Add(new Fault(FaultKind.Name, message) { Words = plain.Description });
        }

        if (SubjectParser.MisplacedKeyword(_name, plain.Description) is { } misplaced)
        {
            faults.Add(misplaced);
        }

        return (plain, null);
    }

    private Criteria? ReadCriteria(int start, List<Fault> faults)
    {
        var readings = _criteria.Parse(start);
        if (_criteria.GaveUp)
        {
            faults.Add(new(FaultKind.Name, "The name can be read in too many ways. Put '_' between a path's steps."));
            return null;
        }

        if (readings.Count == 0)
        {
            var (at, isOrder) = _criteria.Furthest;
            faults.Add(new UnknownProperty(_name, _criteria).Describe(_entity, at, isOrder));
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

    private List<Fault> FaultsOf(Criteria reading) => [.. ConditionRules.Check(reading, _signature.Values, _isUpdate)];

    private static Fault Ambiguity(string one, string other) => new(
        FaultKind.Ambiguity,
        $"The name is ambiguous: it can mean '{one}' or '{other}'. Put '_' between the steps of a path, or write " +
        "the keyword in its Is form.");
}
