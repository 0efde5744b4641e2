using System.Text.RegularExpressions;

namespace SleepBench.Reports.Dossier;

/// <summary>The columns of a table, which always fill the width of the text and never pass it.</summary>
/// <param name="Widths">With their padding.</param>
/// <param name="HoldsNumbers">Those that are set to the right.</param>
/// <param name="IsStacked">Whether intervals stand under their values.</param>
internal sealed partial record Columns(double[] Widths, bool[] HoldsNumbers, bool IsStacked)
{
    // Word rounds widths, and a word that just fits must not break there.
    private const double Slack = (2 * Look.CellPadding) + 1.5;

    // A text up to this wide is kept on one line while there is room.
    private const double ShortCell = 85;

    public static Columns Of(Table table, Typeface typeface)
    {
        var bold = Look.Cell with { IsBold = true };
        int[] all = [.. Enumerable.Range(0, table.Rows[0].Length)];
        double Widest(int column, Func<string, IEnumerable<string>> parts) =>
            table.Rows.SelectMany(row => parts(row[column])).Max(part => typeface.Width(part, table.Number is null ? bold : Look.Cell));
        double OfHeader(int column) => table.Header.ElementAtOrDefault(column)?.Split(' ').Max(word => typeface.Width(word, bold)) ?? 0;
        bool[] numbers = Array.ConvertAll(all, column =>
            table.Number is not null && !table.IsAForm && column > 0 && AreNumbers(table, column)
        );
        double[] words = Array.ConvertAll(all, column =>
            Math.Max(OfHeader(column), Widest(column, numbers[column] ? ValueAndInterval : cell => cell.Split(' '))) + Slack
        );
        double[] whole = Array.ConvertAll(all, column => Math.Max(words[column], Widest(column, cell => [cell]) + Slack));
        double[] tidy = Array.ConvertAll(all, column =>
            numbers[column] ? words[column] : Math.Max(words[column], Math.Min(whole[column], ShortCell))
        );
        double[] widths =
            table.IsAForm ? Scaled(Array.ConvertAll(all, _ => 1.0))
            : table.Number is null ? [whole[0], Document.TextWidth - whole[0]]
            : whole.Sum() <= Document.TextWidth ? Scaled(whole)
            : tidy.Sum() <= Document.TextWidth ? Between(tidy, whole)
            : words.Sum() <= Document.TextWidth ? Between(words, tidy)
            : Capped(words);
        return new(widths, numbers, all.Any(column => numbers[column] && widths[column] < whole[column]));
    }

    /// <summary>The parts of a cell that each start a line. Left to itself, Word would part a minus sign from its number.</summary>
    public string[] Parts(int column, string cell) => IsStacked && HoldsNumbers[column] ? ValueAndInterval(cell) : [cell];

    private static string[] ValueAndInterval(string cell) =>
        cell.IndexOf(" (", StringComparison.Ordinal) is > 0 and var space ? [cell[..space], cell[(space + 1)..]] : [cell];

    private static bool AreNumbers(Table table, int column) => table.Rows.All(row => Number().IsMatch(row[column]));

    private static double[] Scaled(double[] widths) => Array.ConvertAll(widths, width => width * Document.TextWidth / widths.Sum());

    // The root keeps one very long cell from taking all the spare room.
    private static double[] Between(double[] least, double[] most)
    {
        double[] wants = [.. least.Zip(most, (low, high) => Math.Sqrt(high - low))];
        return [.. least.Zip(wants, (low, want) => low + ((Document.TextWidth - least.Sum()) * want / wants.Sum()))];
    }

    // Only the widest columns give way, so a long name breaks and a number does not.
    private static double[] Capped(double[] widths)
    {
        double cap = widths
            .Order()
            .Select((_, narrow) => (Document.TextWidth - widths.Order().Take(narrow).Sum()) / (widths.Length - narrow))
            .Max();
        return Array.ConvertAll(widths, width => Math.Min(width, cap));
    }

    [GeneratedRegex(@"^(?:[-+<±()%./x\d ]|to|of|undefined|none)*$")]
    private static partial Regex Number();
}
