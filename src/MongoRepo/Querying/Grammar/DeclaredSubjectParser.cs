namespace MongoRepo.Querying.Grammar;

/// <summary>
/// Finds <c>Distinct</c>, a limit and a property to return in the name of a method that has a <c>[Query]</c>. Such a
/// name is free text, which needs no verb and no <c>By</c>, so a word counts only where its meaning is plain.
/// </summary>
internal sealed class DeclaredSubjectParser(
    NameText name, IQueryProperty entity, Signature signature, DeclaredQuery query, Verb verb)
{
    private static readonly string[] Units =
        ["Seconds", "Minutes", "Hours", "Days", "Weeks", "Months", "Years", "Percent"];

    private readonly CriteriaParser _paths = new(name, entity);
    private readonly int? _afterVerb = SubjectParser.VerbOf(name)?.End;
    private readonly List<int> _ends = [.. SubjectParser.Ends(name).Append(name.End)];

    private int Start => _afterVerb ?? 0;

    /// <summary>Whether a word shows the number before it to count something else than rows.</summary>
    public static bool IsUnit(NameText name, int at) => name.AfterAny(Units, at) is not null;

    /// <summary>The subject's description ends at <c>By</c>, or at the end of the name.</summary>
    public (Subject Subject, IQueryProperty? Selected) Parse(List<Fault> faults)
    {
        var afterDistinct = Find("Distinct", Words.Between(Start, _ends[0])).Select(word => (int?)word.End)
            .FirstOrDefault();
        var subject = new Subject(
            verb,
            IsDistinct: afterDistinct is not null && verb is Verb.Find or Verb.Count,
            Limit: null,
            Words.Between(afterDistinct ?? Start, _ends[0]));

        var (named, words) = NamedProperty(subject);
        var selected = query.HasFields ? query.Selected : named;
        subject = WithLimit(named is null ? subject : subject with { Description = words }, named is not null, faults);
        RefuseLast(subject, faults);
        var isDistinct = subject.IsDistinct && HasDistinctRows(subject, selected, faults);
        return (subject with { IsDistinct = isDistinct }, selected);
    }

    /// <summary>Each place in a stretch where a word stands whole, and is no part of a property's name.</summary>
    public IEnumerable<Words> Find(string word, Words within) => name.WordStarts(within)
        .Where(at => name.After(word, at) is not null)
        .Select(at => new Words(at, word.Length))
        .Where(found => !IsInProperty(found));

    private bool IsInProperty(Words word) => name.WordStarts(Words.Between(Start, word.Start + 1))
        .Any(at => _paths.Paths(entity, at).Exists(path => path.End >= word.End));

    private (IQueryProperty? Property, Words Words) NamedProperty(Subject subject)
    {
        if (!ResultRules.MaySelect(subject, signature.Returns, entity))
        {
            return default;
        }

        var candidates =
            from end in _ends
            from at in name.WordStarts(Words.Between(Start, _ends[0]))
            from path in _paths.Paths(entity, at)
            where path.End == end && (verb == Verb.Count || signature.Returns.Row!.Holds(path.Property.ValueType))
            where query.Selected is null || query.Selected.Path == path.Property.Path
            select (path.Property, Words.Between(at, end));
        return candidates.FirstOrDefault();
    }

    // Whole documents are distinct as they are, so for them the word asks for nothing.
    private bool HasDistinctRows(Subject subject, IQueryProperty? selected, List<Fault> faults)
    {
        if (selected is not null || query.HasFields)
        {
            return selected is not null || signature.Returns.Row?.MayProject() == true;
        }

        if (!ResultRules.MaySelect(subject, signature.Returns, entity))
        {
            return false;
        }

        if (!ResultRules.NeedsSelection(subject, signature.Returns))
        {
            return true;
        }

        if (subject.Description.Length > 0)
        {
            var unknown = new UnknownProperty(name, _paths).Guess(entity, subject.Description);
            var mayMeanEntities = verb == Verb.Count && unknown.Replacement is null;
            faults.Add(mayMeanEntities
                ? new Fault(FaultKind.Doubt, "Distinct is followed by no property, so this counts documents. " +
                    "Name the property whose values are to be counted, or remove Distinct.")
                : unknown);
        }

        return false;
    }

    private Subject WithLimit(Subject subject, bool namesProperty, List<Fault> faults)
    {
        var end = subject.Description.End;
        var words = Words.Between(Start, namesProperty ? subject.Description.Start : end);
        var limits = LimitWords(words, end).ToList();
        if (limits.Count == 0 || verb == Verb.Exists)
        {
            return subject;
        }

        var word = limits[0];
        var limit = SubjectParser.CountAfter(name, word, faults);
        if (limits.Count > 1)
        {
            faults.Add(new Fault(FaultKind.Name, "The name has two limits. Keep one.") { Words = limits[1] });
        }
        else if (DescribesFilter(word, limit, end))
        {
            var message = $"{name[word]}{limit} is taken to describe the filter, so every match is reached. Rename " +
                "the method, or give a find or a delete a Sort, which makes it a limit.";
            faults.Add(new Fault(FaultKind.Doubt, message) { Words = word });
            return subject;
        }
        else if (verb == Verb.Update && limit > 1)
        {
            faults.Add(new Fault(FaultKind.Name, "An [Update] changes one match or all. Remove the limit."));
        }
        else if (!namesProperty && MayDescribeFilter(word, end) && name.AfterDigits(word.End) < end)
        {
            var message = $"{name[word]}{limit} is a limit, whatever words follow it. Put it after those words if " +
                "that is meant, or else rename the method.";
            faults.Add(new Fault(FaultKind.Doubt, message) { Words = word });
        }

        return subject with { Limit = limit, LimitBeforeWords = IsNumbered(word) || word.End == end ? null : word };
    }

    // FindFirst30Days and an update's RewardTop10 say in words what their filters select.
    private bool DescribesFilter(Words word, int count, int end) => MayDescribeFilter(word, end)
        && ((verb == Verb.Update && count > 1) || IsUnit(name, name.AfterDigits(word.End)));

    private bool MayDescribeFilter(Words word, int end)
    {
        var standsAsInDerivedQuery = word.Start == _afterVerb && end < name.End;
        var isOrdered = query.HasSort || signature.Has(Special.Sort);
        return IsNumbered(word) && !query.IsUnfiltered && !isOrdered && !standsAsInDerivedQuery;
    }

    private IEnumerable<Words> LimitWords(Words words, int end)
    {
        // Where a derived query has its limit, the word is one whatever follows it.
        var afterKeywords = name.After("Distinct", Start) ?? Start;
        if (_afterVerb is not null && end < name.End && afterKeywords < words.End
            && name.AfterAny(SubjectParser.Limits, afterKeywords) is { } afterLimit)
        {
            return [Words.Between(afterKeywords, afterLimit)];
        }

        // A delete that missed its limit would lose data, so all of its name is searched.
        var searched = verb == Verb.Delete ? Words.Between(Start, name.End) : words;
        var found = SubjectParser.Limits.SelectMany(limit => Find(limit, searched)).ToList();
        var numbered = found.FindAll(IsNumbered);
        return signature.Has(Special.Limit) ? []
            : numbered.Count > 0 ? numbered
            : found.Where(word => word.End <= end && MeansOne(word, afterKeywords, end)).Take(1);
    }

    // FindTopRated and FindNewestFirst give lists, and MoveToTop changes every match.
    private bool MeansOne(Words word, int afterKeywords, int end)
    {
        var leads = word.Start == afterKeywords || (_afterVerb is null && word.Start == name.AfterWord(0));
        var ends = word.End == end;
        var takesOne = verb == Verb.Delete || (verb == Verb.Find && signature.Returns.Kind == ResultKind.Single);
        return takesOne ? leads || ends : leads && ends && name[word] == "First";
    }

    private bool IsNumbered(Words word) => name.AfterDigits(word.End) > word.End;

    // In DeleteLast30Days the filter says what is meant. With no filter, or with a Sort, it reads as a limit.
    private void RefuseLast(Subject subject, List<Fault> faults)
    {
        var end = subject.Description.End;
        foreach (var word in subject.Limit is null ? Find("Last", Words.Between(Start, end)) : [])
        {
            var isAtEnd = name.AfterDigits(word.End) == end;
            var reachesAll = query.HasSort || (query.IsUnfiltered && (isAtEnd || end == name.End));
            if (verb is Verb.Delete or Verb.Update && reachesAll && (isAtEnd || IsNumbered(word)))
            {
                faults.Add(SubjectParser.LastIsNoKeyword with { Words = word });
            }
            else if (isAtEnd && IsNumbered(word))
            {
                faults.Add(SubjectParser.LastIsNoKeyword with { Kind = FaultKind.Doubt, Words = word });
            }
        }
    }
}
