using System.Globalization;
using System.Text.RegularExpressions;

namespace MongoRepo.Testing;

/// <summary>A version of MongoDB, or the start of one: 8.0 stands for every 8.0.x.</summary>
internal sealed partial record ServerVersion
{
    private readonly string _text;

    private ServerVersion(string text) => _text = text;

    /// <summary>What a container and a download have where no version is chosen.</summary>
    public static ServerVersion Default { get; } = new("7.0.15");

    public int Major => int.Parse(_text.Split('.')[0], CultureInfo.InvariantCulture);

    /// <summary>The version that a text starts with, as 8.0 in <c>8.0-noble</c>, or null.</summary>
    public static ServerVersion? AtStartOf(string? text) =>
        Numbers().Match(text ?? "") is { Success: true } match ? new(match.Value) : null;

    public bool Includes(string version) =>
        $"{AtStartOf(version)}.".StartsWith($"{_text}.", StringComparison.Ordinal);

    public override string ToString() => _text;

    [GeneratedRegex(@"^[0-9]{1,3}(\.[0-9]{1,3}){0,2}(?=-|\z)")]
    private static partial Regex Numbers();
}
