using System.Collections;
using System.Globalization;
using System.Reflection;

namespace MongoRepo.Scenarios.Linq;

/// <summary>A result as text, with the class of each object, so that two results can be compared.</summary>
internal static class Printed
{
    public static string Rows(object? result, bool isOrdered)
    {
        if (result is not IEnumerable rows || result is string)
        {
            return Value(result);
        }

        var lines = rows.Cast<object?>().Select(row => $"{KeyOf(row)}{Value(row)}");
        return string.Join('\n', isOrdered ? lines : lines.Order(StringComparer.Ordinal));
    }

    private static string Value(object? value) => value switch
    {
        null => "null",
        string text => $"'{text}'",
        double or float or decimal => Math.Round(Convert.ToDouble(value, CultureInfo.InvariantCulture), 6)
            .ToString(CultureInfo.InvariantCulture),
        DateTime date => date.ToString(date.Kind == DateTimeKind.Local ? "O" : "s", CultureInfo.InvariantCulture),
        DateTimeOffset instant => instant.ToString("O", CultureInfo.InvariantCulture),
        bool or char or IFormattable => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        IEnumerable items => $"[{string.Join(", ", items.Cast<object?>().Select(Value))}]",
        _ => $"{value.GetType().Name}({string.Join(", ", Members(value))})",
    };

    private static object? KeyOf(object? row) =>
        row?.GetType().GetInterface(typeof(IGrouping<,>).Name)?.GetProperty("Key")!.GetValue(row);

    private static IEnumerable<string> Members(object value)
    {
        const BindingFlags visible = BindingFlags.Public | BindingFlags.Instance;
        return value.GetType().GetProperties(visible).Select(it => $"{it.Name}={Value(it.GetValue(value))}")
            .Concat(value.GetType().GetFields(visible).Select(it => $"{it.Name}={Value(it.GetValue(value))}"));
    }
}
