using System.Globalization;

namespace MongoRepo.Querying.Grammar;

/// <summary>Reads what stands before <c>By</c>: the verb, <c>Distinct</c>, and <c>First</c> or <c>Top</c>.</summary>
internal static class SubjectParser
{
    public static readonly string[] Limits = ["First", "Top"];

    private static readonly (string Word, Verb Verb)[] Verbs =
    [
        ("Find", Verb.Find), ("Get", Verb.Find), ("Read", Verb.Find), ("Query", Verb.Find), ("Search", Verb.Find),
        ("Stream", Verb.Find), ("Count", Verb.Count), ("Exists", Verb.Exists), ("Delete", Verb.Delete),
        ("Remove", Verb.Delete),
    ];

    public static Fault NoVerb { get; } = new(
        FaultKind.Name,
        $"The name must start with one of {string.Join(", ", Verbs.Select(each => each.Word))} and hold 'By', as in " +
        "FindByNameAsync. Rename the method, or give it a body.");

    public static Fault NoFilter { get; } = new(
        FaultKind.Name,
        "An [Update] needs a filter: 'By' and conditions in its name, or a [Query], which may be empty.");

    public static Fault LastIsNoKeyword { get; } = new(
        FaultKind.Name, "Last is no keyword, and would be ignored. Use First or Top with a descending order.");

    /// <summary>The words before an update's <c>By</c> are free, but may not promise a limit.</summary>
    public static Subject OfUpdate(NameText name, int end, List<Fault> faults)
    {
        if (MisplacedKeyword(name, Words.Between(0, end)) is { } misplaced)
        {
            faults.Add(misplaced with { Message = "An [Update] changes every match. For one, use the template." });
        }

        return new Subject(Verb.Update, IsDistinct: false, Limit: null, Words.Between(0, end));
    }

    /// <summary>The places of each <c>By</c> that could end the subject.</summary>
    public static IEnumerable<int> Ends(NameText name) =>
        Enumerable.Range(0, name.Length).Where(at => name.After("By", at) is not null);

    public static (Verb Verb, int End)? VerbOf(NameText name) => Verbs
        .Where(each => name.After(each.Word, 0) is not null)
        .Select(each => ((Verb, int)?)(each.Verb, each.Word.Length))
        .FirstOrDefault();

    /// <summary>Reads a subject.</summary>
    /// <param name="name">The method's name, which starts with a verb.</param>
    /// <param name="end">Where <c>By</c> stands.</param>
    /// <param name="readsLimit">False to take a leading First or Top as part of a property's name.</param>
    /// <param name="faults">Gets what is wrong with it.</param>
    public static Subject Parse(NameText name, int end, bool readsLimit, List<Fault> faults)
    {
        var (verb, at) = VerbOf(name)!.Value;
        var afterDistinct = name.After("Distinct", at);
        at = afterDistinct ?? at;

        var subject = new Subject(verb, afterDistinct is not null, Limit: null, Words.Between(at, end));
        if (!readsLimit || name.AfterAny(Limits, at) is not { } afterWord)
        {
            return subject;
        }

        var word = Words.Between(at, afterWord);
        var description = Words.Between(name.AfterDigits(afterWord), end);
        return subject with
        {
            Limit = CountAfter(name, word, faults),
            Description = description,
            LimitBeforeWords = description.Start == afterWord && description.Length > 0 ? word : null,
        };
    }

    /// <summary>The number after First or Top, which is 1 where none is written.</summary>
    public static int CountAfter(NameText name, Words word, List<Fault> faults)
    {
        var digits = Words.Between(word.End, name.AfterDigits(word.End));
        var text = digits.Length == 0 ? "1" : name[digits];
        if (!int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count) || count == 0)
        {
            faults.Add(new(FaultKind.Name, $"The limit must be from 1 to {int.MaxValue}.") { Words = digits });
        }

        return count;
    }

    /// <summary>Refuses a delete that sounds as if it removed only a property.</summary>
    public static Fault? DeletesProperty(NameText name, Subject subject, CriteriaParser paths, IQueryProperty entity)
    {
        var words = subject.Description;
        return subject.Verb == Verb.Delete && paths.Paths(entity, words.Start).Exists(path => path.End == words.End)
            ? new Fault(
                FaultKind.Name, $"This would delete whole documents, not their {name[words]}. Remove those words.")
            {
                Words = words,
            }
            : null;
    }

    /// <summary>Finds a keyword among words that would otherwise be passed over, and so silently ignored.</summary>
    public static Fault? MisplacedKeyword(NameText name, Words description)
    {
        for (var at = description.Start; at < description.End; at++)
        {
            var afterLimit = name.AfterAny(Limits, at);
            var isLimit = afterLimit is { } end && (end == description.End || name.AfterDigits(end) > end);
            if (name.After("Last", at) is { } afterLast
                && (afterLast == description.End || name.AfterDigits(afterLast) > afterLast))
            {
                return LastIsNoKeyword with { Words = description };
            }

            if (isLimit || name.After("Distinct", at) is not null)
            {
                return At("Distinct, First and Top must follow the verb, as in FindDistinctTop3CityBy.");
            }
        }

        return name[description] == "AllOrder" ? At("'By' must precede 'OrderBy', as in FindAllByOrderByName.") : null;

        Fault At(string message) => new(FaultKind.Name, message) { Words = description };
    }
}
