using MongoRepo.Errors;

namespace MongoRepo.Querying.Grammar;

/// <summary>Works out which words of a name that did not parse were meant as a property, and as which.</summary>
internal sealed class UnknownProperty(NameText name, CriteriaParser parser)
{
    private static readonly string[] AfterCondition = ["And", "Or", "OrderBy", "AllIgnoreCase", "AllIgnoringCase"];
    private static readonly string[] AfterKey = ["Asc", "Desc"];

    public Fault Describe(IQueryProperty entity, int start, bool isOrder)
    {
        var ends = Ends(start, isOrder ? AfterKey : AfterCondition).ToList();
        if (ends[0] == start)
        {
            return new Fault(
                FaultKind.Name, $"A property of {entity.Type.Name} is missing after '{name[new(0, start)]}'.")
            {
                Words = new Words(0, start),
            };
        }

        // The misspelt name may itself hold And, or end like a keyword, so each way to cut it gets a try.
        var guesses = ends.SelectMany(end => isOrder ? [end] : WithoutKeyword(start, end).Append(end))
            .Select(end => Guess(entity, Words.Between(start, end)))
            .ToList();
        return guesses.Find(guess => guess.Replacement is not null) ?? guesses[0];
    }

    public Fault Guess(IQueryProperty owner, Words words)
    {
        if (owner.IsReference)
        {
            var key = owner.Children[0].Name;
            return new Fault(FaultKind.UnknownProperty, ReferenceMessages.OnlyKey(owner.Path, key)) { Words = words };
        }

        var text = name[words];
        var names = owner.Children.Select(child => NameText.Capitalized(child.Name)).ToList();
        var nearest = Spelling.Nearest(text, names.Where(each => each != text));
        var step = parser.Paths(owner, words.Start)
            .Where(path => path.End < words.End && path.Property.Children.Count > 0)
            .OrderByDescending(path => path.End)
            .FirstOrDefault();
        if (step.Property is not null)
        {
            var next = name[new Words(step.End, 1)] == "_" && step.End + 1 < words.End ? step.End + 1 : step.End;
            var below = Guess(step.Property, Words.Between(next, words.End));
            if (below.Replacement is not null || nearest is null || step.Property.IsReference)
            {
                return below;
            }
        }

        var fix = nearest is null ? Spelling.Suggest(text, names) : $"Did you mean '{nearest}'?";
        return new Fault(FaultKind.UnknownProperty, $"{owner.ValueType.Name} has no property '{text}'. {fix}")
        {
            Words = words,
            Replacement = nearest,
        };
    }

    private IEnumerable<int> Ends(int start, string[] followers)
    {
        for (var at = start; at <= name.Length; at++)
        {
            if (name.EndsAt(at))
            {
                yield return at;
                yield break;
            }

            if (at > start && name.AfterAny(followers, at) is not null)
            {
                yield return at;
            }
        }
    }

    private IEnumerable<int> WithoutKeyword(int start, int end)
    {
        var text = name[Words.Between(start, end)];
        return Keywords.IgnoreCase.Append("")
            .SelectMany(ignoreCase => Keywords.Spellings
                .SelectMany(keyword => new[] { keyword.Text + ignoreCase, ignoreCase + keyword.Text }))
            .Distinct()
            .Where(suffix => suffix.Length < text.Length && text.EndsWith(suffix, StringComparison.Ordinal))
            .Select(suffix => end - suffix.Length);
    }
}
