using System.Text.RegularExpressions;

namespace MongoRepo.Migrations;

/// <summary>
/// Orders ids with 9 before 10. It depends on no culture, since every machine has to agree with the stored history.
/// </summary>
internal sealed partial class MigrationOrder : IComparer<string>
{
    public static readonly MigrationOrder Instance = new();

    private const int LongestNumber = 40;

    public int Compare(string? x, string? y)
    {
        var order = string.CompareOrdinal(Padded(x), Padded(y));
        return order != 0 ? order : string.CompareOrdinal(x, y);
    }

    private static string Padded(string? id) =>
        Numbers().Replace(id ?? "", number => number.Value.PadLeft(LongestNumber, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Numbers();
}
