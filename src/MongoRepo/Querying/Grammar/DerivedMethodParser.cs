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
        return faults.Count == before ? parsed! with { Doubts = [.. ResultRules.Doubts(parsed, method.Name)] } : null;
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
        var criteria = new CriteriaReader(_name, _entity, _signature, _isUpdate)
            .Read(subject.Description.End + "By".Length, faults);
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
                    faults.AddRange(paths.Skip(1)
                        .Select(other => CriteriaReader.Ambiguity(paths[0].Property.Path, other.Property.Path)));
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
        if (SubjectParser.DeletesProperty(_name, plain, _criteria, _entity) is { } whole)
        {
            faults.Add(whole);
        }

        if (SubjectParser.MisplacedKeyword(_name, plain.Description) is { } misplaced)
        {
            faults.Add(misplaced);
        }

        return (plain, null);
    }
}
