using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Study;

/// <summary>
/// A plain table of a study, for the page, the console and a CSV file alike. Its first columns are labels, and the rest numbers.
/// </summary>
internal sealed record ReportTable(string Title, int LabelColumns, IReadOnlyList<string> Columns, IReadOnlyList<string[]> Rows)
{
    public string Caption { get; init; } = "";

    /// <summary>Whether the page folds it away until it is asked for.</summary>
    public bool IsDetail { get; init; }

    public static string Number(double? value, int decimals) =>
        value is { } known && double.IsFinite(known)
            ? (Math.Round(known, decimals, MidpointRounding.AwayFromZero) + 0.0).ToString(
                Invariant($"F{decimals}"),
                System.Globalization.CultureInfo.InvariantCulture
            )
            : "";

    /// <summary>A p value.</summary>
    public static string Chance(double? p) => p < 0.001 ? "under 0.001" : Number(p, 3);

    public static string Range(Bounds? bounds, int decimals) =>
        bounds is null ? "" : $"{Number(bounds.Lower, decimals)} to {Number(bounds.Upper, decimals)}";
}
