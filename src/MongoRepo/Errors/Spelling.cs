namespace MongoRepo.Errors;

/// <summary>Finds the name that a misspelt one was meant to be.</summary>
internal static class Spelling
{
    public static string? Nearest(string misspelt, IEnumerable<string> names)
    {
        string? nearest = null;
        var least = Math.Max(1, misspelt.Length / 3) + 1;
        foreach (var name in names.Where(name => Math.Abs(name.Length - misspelt.Length) < least))
        {
            var distance = Distance(misspelt.ToUpperInvariant(), name.ToUpperInvariant());
            if (distance < least)
            {
                nearest = name;
                least = distance;
            }
        }

        return nearest;
    }

    /// <summary>A sentence that offers the nearest name, or else lists them.</summary>
    public static string Suggest(string misspelt, IReadOnlyCollection<string> names)
    {
        if (Nearest(misspelt, names) is { } nearest)
        {
            return $"Did you mean '{nearest}'?";
        }

        return names.Count == 0 ? "It has no stored properties." : $"Use one of: {string.Join(", ", names)}.";
    }

    // Edits from one text to the other, where swapping two neighbours counts as one.
    private static int Distance(string from, string to)
    {
        var edits = new int[from.Length + 1, to.Length + 1];
        for (var i = 0; i <= from.Length; i++)
        {
            for (var j = 0; j <= to.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                var replaced = edits[i - 1, j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(replaced, Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1);
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[from.Length, to.Length];
    }
}
