using System.Globalization;
using System.Text.RegularExpressions;

namespace SleepBench.Recordings.Formats;

/// <summary>Numbers as spreadsheets write them. "1,234" is read only once the file or the user has settled what the comma means.</summary>
internal static partial class Numbers
{
    // Excel's errors are among them because a workbook gives those cells as empty, and its CSV must read the same.
    private static readonly HashSet<string> MissingMarks = new(
        ["", "NA", "N/A", "#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!", "NaN", "null", "None", "-"],
        StringComparer.OrdinalIgnoreCase
    );

    public static bool IsMissing(string text) => MissingMarks.Contains(text);

    public static bool TryParsePlain(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    /// <summary>The decimal mark of the first cell that can be read in only one way.</summary>
    public static DecimalMark? MarkShownBy(IEnumerable<string> cells)
    {
        foreach (string cell in cells.Select(cell => cell.Trim()).Where(cell => cell.AsSpan().ContainsAny('.', ',')))
        {
            bool point = Read(cell, DecimalMark.Point) is not null;
            if (point != Read(cell, DecimalMark.Comma) is not null)
            {
                return point ? DecimalMark.Point : DecimalMark.Comma;
            }
        }

        return null;
    }

    public static double? Parse(Table table, int column, DecimalMark? mark, bool usuallyWhole, bool pointIsUsual)
    {
        string text = table.Text(column);
        if ((mark == DecimalMark.Point || !text.AsSpan().ContainsAny('.', ',')) && TryParsePlain(text, out double plain))
        {
            return plain;
        }

        if (IsMissing(text))
        {
            return null;
        }

        double? withPoint = Read(text, DecimalMark.Point),
            withComma = Read(text, DecimalMark.Comma);
        if (mark is null && withPoint is not null && withComma is not null && withPoint != withComma)
        {
            return usuallyWhole ? double.MaxMagnitude(withPoint.Value, withComma.Value)
                : pointIsUsual && text.Contains('.') ? withPoint
                : throw table.Error(
                    column,
                    "a number with one meaning: its mark may be for decimals or thousands. "
                        + "Settle it with --decimal point|comma (in a scenario, decimal)"
                );
        }

        return (mark == DecimalMark.Comma ? withComma ?? withPoint : withPoint ?? withComma) ?? throw table.Error(column, "a number");
    }

    private static double? Read(string text, DecimalMark mark)
    {
        text = text.Replace('\u2212', '-');
        if (mark == DecimalMark.Comma)
        {
            text = string.Concat(
                text.Select(character =>
                    character switch
                    {
                        ',' => '.',
                        '.' => ',',
                        _ => character,
                    }
                )
            );
        }

        if (Grouped().IsMatch(text))
        {
            text = GroupMark().Replace(text, "");
        }

        return TryParsePlain(text, out double value) ? value : null;
    }

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}([,' \u00A0\u202F\u2019][0-9]{3})+(\.[0-9]*)?$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"[,' \u00A0\u202F\u2019]")]
    private static partial Regex GroupMark();
}
