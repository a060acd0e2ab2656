namespace MongoRepo.Querying.Grammar;

/// <summary>Reads a method that has a <c>[Query]</c>. What the attribute leaves unsaid, the name says.</summary>
internal sealed class DeclaredMethodParser
{
    private static readonly string[] Directions = ["Asc", "Desc"];
    private static readonly string[] OrderWords = ["Sorted", "Ordered"];

    private readonly NameText _name;
    private readonly IQueryProperty _entity;
    private readonly Signature _signature;
    private readonly DeclaredQuery _query;
    private readonly Verb? _named;
    private readonly Verb _verb;
    private readonly DeclaredSubjectParser _subjects;

    private DeclaredMethodParser(QueryMethod method, IQueryProperty entity, DeclaredQuery query)
    {
        _name = new NameText(method.Name);
        _entity = entity;
        _signature = new Signature(method);
        _query = query;
        _named = SubjectParser.VerbOf(_name)?.Verb;
        var isDerived = query.Filter is null && SubjectParser.Ends(_name).Any();
        _verb = query.Verb ?? (isDerived ? _named : null) ?? Verb.Find;
        _subjects = new DeclaredSubjectParser(_name, entity, _signature, query, _verb);
    }

    /// <summary>
    /// Gives the method's meaning, or else adds at least one fault. Its criteria are none where the attribute's filter
    /// applies.
    /// </summary>
    public static DerivedMethod? Parse(
        QueryMethod method, IQueryProperty entity, DeclaredQuery query, List<Fault> faults)
    {
        var found = new List<Fault>();
        var parsed = new DeclaredMethodParser(method, entity, query).Parse(found);
        var errors = found.FindAll(fault => fault.Kind != FaultKind.Doubt);
        faults.AddRange(errors);
        return errors.Count > 0
            ? null
            : parsed with { Doubts = [.. found, .. ResultRules.Doubts(parsed, method.Name)] };
    }

    private DerivedMethod Parse(List<Fault> faults)
    {
        var (subject, selected) = _subjects.Parse(faults);
        var criteria = ReadCriteria(subject, faults);
        var method = new DerivedMethod(subject, criteria ?? Criteria.None, _signature, selected);
        if (Contradiction(subject, criteria) is { } contradiction)
        {
            faults.Add(new Fault(FaultKind.Name, contradiction));
        }

        if (SortsInVain(subject))
        {
            faults.Add(new Fault(
                FaultKind.Doubt,
                "With no limit, this deletes every match, whatever its Sort. Put First or Top with a number in the " +
                "name, or remove Sort."));
        }

        if (faults.TrueForAll(fault => fault.Kind == FaultKind.Doubt))
        {
            faults.AddRange(_signature.Check(_verb, subject.Limit is not null));

            // Whether Fields leave entities whole, and so distinct as they are, only the mapping knows.
            var isOfEntities = selected is null && _signature.Returns.Item?.Accepts(_entity.Type) == true;
            var checkedSubject = isOfEntities ? subject with { IsDistinct = false } : subject;
            faults.AddRange(ResultRules.Check(method with { Subject = checkedSubject }, _entity));
        }

        return method;
    }

    /// <summary>The name's conditions, or null where they do not apply.</summary>
    private Criteria? ReadCriteria(Subject subject, List<Fault> faults)
    {
        var by = subject.Description.End;
        if (by == _name.End || !_query.IsUnfiltered)
        {
            return null;
        }

        var own = new List<Fault>();
        var criteria = new CriteriaReader(_name, _entity, _signature, _verb == Verb.Update).Read(by + "By".Length, own);
        var hasConditions = own.Count == 0 && criteria!.Conditions.Count > 0;

        // A program that was compiled against 0.1.0 passes "{}" where it gives no filter, so a delete takes no chance.
        if (_query.Filter is not null && !(hasConditions && _verb == Verb.Delete))
        {
            faults.AddRange(hasConditions ? [IgnoredConditions(by)] : []);
            return null;
        }

        if (own.Count > 0 && IsFreeText(by, own[0]))
        {
            return null;
        }

        if (MayDescribeAttribute(by, criteria, own))
        {
            faults.Add(NoConditions(by));
            return null;
        }

        faults.AddRange(own);
        if (SubjectParser.DeletesProperty(_name, subject, new CriteriaParser(_name, _entity), _entity) is { } whole)
        {
            faults.Add(whole);
        }

        return criteria;
    }

    private Fault IgnoredConditions(int by) => new(
        FaultKind.Doubt,
        "The filter {} matches every document, whatever the name says. Leave the filter out to apply the name's " +
        "conditions, or rename the method.")
    {
        Words = Words.Between(by, _name.End),
    };

    private Fault NoConditions(int by)
    {
        var fix = _verb == Verb.Update
            ? "so this updates every document. Write [Query(\"{}\")] and rename the method if that is meant. To " +
                "filter by the name, remove [Query]."
            : "so this finds every document. Give a filter, or write SortedBy.";
        return new Fault(FaultKind.Doubt, $"What follows By is not taken as a condition, {fix}")
        {
            Words = Words.Between(by, _name.End),
        };
    }

    // An empty [Query] is also the way to reach every document. So IncreaseByAmount(amount), whose update takes the
    // argument, is not narrowed to the documents that have that amount. A keyword with no argument leaves no doubt.
    private bool MayDescribeAttribute(int by, Criteria? criteria, List<Fault> faults)
    {
        var needsNoConditions = _query.UsesEveryArgument
            && (_verb == Verb.Update || (_verb == Verb.Find && _query.HasSort));
        if (!needsNoConditions)
        {
            return false;
        }

        if (faults.Count == 0)
        {
            return criteria!.Conditions.Any(condition => condition.Keyword.ArgumentCount() > 0);
        }

        var isUnknownWord = faults[0].Kind == FaultKind.UnknownProperty
            && faults[0].Words == Words.Between(by + "By".Length, _name.End);
        return isUnknownWord || new CriteriaParser(_name, _entity).IsOrder(by + "By".Length);
    }

    // DeleteOldest reads as if it removed one document.
    private bool SortsInVain(Subject subject) =>
        _verb == Verb.Delete && _query.HasSort && subject.Limit is null && !_signature.Has(Special.Limit)
        && _signature.Returns is { Kind: ResultKind.Nothing } or { IsNumber: true } or { IsBoolean: true };

    // FindAllSortedByAge only describes its Sort, and RaiseByPercent its update.
    private bool IsFreeText(int by, Fault fault)
    {
        if (_verb == Verb.Find && _query.HasSort && _signature.Values.Count == 0)
        {
            var saysSorted = OrderWords.Any(word => by >= word.Length && _name.After(word, by - word.Length) == by);
            if (saysSorted || new CriteriaParser(_name, _entity).IsOrder(by + "By".Length))
            {
                return true;
            }
        }

        return _named is null && _verb is Verb.Find or Verb.Update
            && fault is { Kind: FaultKind.UnknownProperty, Replacement: null };
    }

    private string? Contradiction(Subject subject, Criteria? criteria)
    {
        if (_named is not (null or Verb.Find) && _verb == Verb.Find)
        {
            return $"The name says {_named}, but the query only finds. Set {_named} = true.";
        }

        if ((_query.HasFields && _verb != Verb.Find) || (_query.HasSort && _verb is not (Verb.Find or Verb.Delete)))
        {
            return $"Fields and Sort have no effect on {_verb}. Remove them.";
        }

        if (criteria is not null)
        {
            var hasTwoOrders = criteria.Order.Count > 0 && _query.HasSort;
            return hasTwoOrders ? "Both OrderBy and Sort give the order. Keep one." : null;
        }

        return _subjects.Find("OrderBy", Words.Between(0, _name.End)).Any(words => !IsNoun(words, subject))
            ? "With [Query], OrderBy in the name has no effect. Set its Sort, and rename it."
            : null;
    }

    // In FindOrderByNumber, Order is what is found.
    private bool IsNoun(Words orderBy, Subject subject)
    {
        var hasDirection = Directions.Any(
            direction => _subjects.Find(direction, Words.Between(orderBy.End, _name.End)).Any());
        if (orderBy.End - "By".Length != subject.Description.End || hasDirection)
        {
            return false;
        }

        var returns = _signature.Returns;
        var hasNoOrder = subject.Limit is null && returns.Kind is ResultKind.Single or ResultKind.Nothing;
        var givesOrders = _entity.Type.Name.Contains("Order") || returns.Item?.Name.Contains("Order") == true;
        return hasNoOrder || (givesOrders && _signature.Values.Count > 0 && _name[subject.Description] != "AllOrder");
    }
}
