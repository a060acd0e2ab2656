using System.Globalization;
using System.Text.RegularExpressions;

namespace MongoRepo.Seeding.Reading;

/// <summary>Reads dates in ISO 8601 only: in any other form, the day and the month could be either way.</summary>
internal static partial class IsoDates
{
    /// <summary>A date with no zone is UTC, as every date of unspecified kind is.</summary>
    public static DateTimeOffset Parse(string text)
    {
        if (Iso().IsMatch(text) &&
            DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var date))
        {
            return date;
        }

        throw NotIso();
    }

    public static MappingException NotIso() => new(
        "The value is no ISO date, and any other form is ambiguous. Write it as \"2024-01-31\" or " +
        "\"2024-01-31T14:30:00Z\".");

    [GeneratedRegex(
        @"^\s*\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)? ?(Z|[+-]\d\d(:?\d\d)?)?)?\s*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Iso();
}
