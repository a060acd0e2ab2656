namespace MongoRepo.Querying.Grammar;

/// <summary>
/// Finds every reading of what stands after <c>By</c>. It follows the entity's properties and does not split at
/// keywords first, so a property may be named LoggedIn, TermsAndConditions or OrderById.
/// </summary>
internal sealed class CriteriaParser(NameText name, IQueryProperty entity)
{
    private const int MostSteps = 20_000;

    private static readonly string[] AllIgnoreCase = ["AllIgnoreCase", "AllIgnoringCase"];

    private int _steps;

    /// <summary>Whether the name has so many readings that the search was given up.</summary>
    public bool GaveUp => _steps > MostSteps;

    /// <summary>The furthest place at which a property was expected, and whether it was in the order.</summary>
    public (int At, bool IsOrder) Furthest { get; private set; }

    public List<Criteria> Parse(int at) => [.. Ending(at), .. Conditions(at, startsAlternative: false)];

    /// <summary>Whether the rest of the name reads as the keys of an order.</summary>
    public bool IsOrder(int at) => Order(at).Count > 0;

    /// <summary>The properties whose path stands at <paramref name="at"/>, and where each path ends.</summary>
    public List<(IQueryProperty Property, int End)> Paths(IQueryProperty owner, int at)
    {
        var direct = new List<(IQueryProperty Property, int End)>();
        foreach (var child in ++_steps > MostSteps ? [] : owner.Children)
        {
            if (name.AfterProperty(child.Name, at) is { } end)
            {
                direct.Add((child, end));
            }
        }

        // AddressCity means that property where there is one, since Address_City can still name the other.
        var deeper = direct.SelectMany(step => Below(step.Property, step.End))
            .Where(path => direct.All(step => step.End != path.End));
        return [.. direct, .. deeper];
    }

    private List<(IQueryProperty Property, int End)> Below(IQueryProperty owner, int at)
    {
        var hasUnderscore = at < name.Length && name[new Words(at, 1)] == "_";
        return hasUnderscore ? [.. Paths(owner, at + 1), .. Paths(owner, at)] : Paths(owner, at);
    }

    private List<Criteria> Conditions(int at, bool startsAlternative)
    {
        Expect(at, isOrder: false);
        var readings = new List<Criteria>();
        foreach (var (property, afterPath) in Paths(entity, at))
        {
            foreach (var (keyword, ignoresCase, end) in KeywordsAt(afterPath))
            {
                var condition = new Condition(property, keyword, Words.Between(at, end))
                {
                    IgnoresCase = ignoresCase,
                    StartsAlternative = startsAlternative,
                };
                readings.AddRange(Rest(end).Select(rest => rest with { Conditions = [condition, .. rest.Conditions] }));
            }
        }

        return readings;
    }

    // IgnoreCase may stand on either side of a keyword: InIgnoreCase, or IgnoreCaseIn.
    private IEnumerable<(Keyword Keyword, bool IgnoresCase, int End)> KeywordsAt(int at)
    {
        var afterIgnoreCase = name.AfterAny(Keywords.IgnoreCase, at);
        foreach (var (text, keyword) in Keywords.Spellings)
        {
            if (name.After(text, at) is { } afterKeyword)
            {
                var end = name.AfterAny(Keywords.IgnoreCase, afterKeyword) ?? afterKeyword;
                yield return (keyword, end > afterKeyword, end);
            }
            else if (afterIgnoreCase is { } start && name.After(text, start) is { } end)
            {
                yield return (keyword, true, end);
            }
        }
    }

    private List<Criteria> Rest(int at)
    {
        var readings = Ending(at);
        if (name.AfterAny(AllIgnoreCase, at) is { } afterAll)
        {
            readings.AddRange(Ending(afterAll).Select(rest => rest with { AllIgnoreCase = true }));
        }

        if (name.After("And", at) is { } afterAnd)
        {
            readings.AddRange(Conditions(afterAnd, startsAlternative: false));
        }

        if (name.After("Or", at) is { } afterOr)
        {
            readings.AddRange(Conditions(afterOr, startsAlternative: true));
        }

        return readings;
    }

    private List<Criteria> Ending(int at) =>
        name.EndsAt(at) ? [Criteria.None] : name.After("OrderBy", at) is { } afterOrderBy ? Order(afterOrderBy) : [];

    private List<Criteria> Order(int at, bool isExpected = true)
    {
        if (isExpected)
        {
            Expect(at, isOrder: true);
        }

        var readings = new List<Criteria>();
        foreach (var (property, afterPath) in Paths(entity, at))
        {
            (int? End, bool? IsDescending)[] directions =
                [(name.After("Asc", afterPath), false), (name.After("Desc", afterPath), true), (afterPath, null)];
            foreach (var (end, isDescending) in directions.Where(each => each.End is not null))
            {
                var rests = name.EndsAt(end!.Value) ? [Criteria.None] : Order(end.Value, isDescending is not null);
                var key = new Ordering(property, isDescending);
                readings.AddRange(rests.Select(rest => rest with { Order = [key, .. rest.Order] }));
            }
        }

        return readings;
    }

    private void Expect(int at, bool isOrder)
    {
        if (at > Furthest.At)
        {
            Furthest = (at, isOrder);
        }
    }
}
