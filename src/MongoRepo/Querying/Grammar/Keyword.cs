namespace MongoRepo.Querying.Grammar;

internal enum Keyword
{
    Is,
    Not,
    GreaterThan,
    GreaterThanEqual,
    LessThan,
    LessThanEqual,
    Between,
    BetweenInclusive,
    In,
    NotIn,
    Null,
    NotNull,
    True,
    False,
    Exists,
    Empty,
    NotEmpty,
    Like,
    NotLike,
    StartingWith,
    EndingWith,
    Containing,
    NotContaining,
    Regex,
    Near,
    Within,
    Intersects,
}

internal static class Keywords
{
    public static readonly string[] IgnoreCase = ["IgnoreCase", "IgnoringCase"];

    private static readonly (string Text, Keyword Keyword)[] Aliases =
    [
        ("Equals", Keyword.Is),
        ("After", Keyword.GreaterThan),
        ("Before", Keyword.LessThan),
        ("StartsWith", Keyword.StartingWith),
        ("EndsWith", Keyword.EndingWith),
        ("Contains", Keyword.Containing),
        ("NotContains", Keyword.NotContaining),
        ("Matches", Keyword.Regex),
        ("MatchesRegex", Keyword.Regex),
    ];

    /// <summary>Every way to write a keyword, the longest first. The empty one means equality.</summary>
    public static IReadOnlyList<(string Text, Keyword Keyword)> Spellings { get; } =
    [
        .. typeof(Keyword).GetEnumValues().Cast<Keyword>()
            .Select(keyword => (Text: keyword == Keyword.Is ? "" : keyword.ToString(), Keyword: keyword))
            .Concat(Aliases)
            .SelectMany(each => new[] { each, (Text: "Is" + each.Text, each.Keyword) })
            .OrderByDescending(each => each.Text.Length),
    ];

    public static int ArgumentCount(this Keyword keyword) => keyword switch
    {
        Keyword.Between or Keyword.BetweenInclusive => 2,
        Keyword.Null or Keyword.NotNull or Keyword.True or Keyword.False or Keyword.Empty or Keyword.NotEmpty => 0,
        _ => 1,
    };

    public static bool IsRange(this Keyword keyword) =>
        keyword is >= Keyword.GreaterThan and <= Keyword.BetweenInclusive;

    public static bool IsGeo(this Keyword keyword) => keyword is Keyword.Near or Keyword.Within or Keyword.Intersects;

    /// <summary>Whether the keyword always matches text against a pattern.</summary>
    public static bool IsPattern(this Keyword keyword) =>
        keyword is Keyword.Like or Keyword.NotLike or Keyword.StartingWith or Keyword.EndingWith or Keyword.Regex;
}
