using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Rows of a text file, workbook or Parquet file, read one at a time. Every reader of users' tables is built on this.</summary>
internal abstract class Table(string path, Header header, ReadOptions options) : IDisposable
{
    private const int MaxSummaryWarnings = 5;

    /// <summary>Names for the column that tells people apart, best first.</summary>
    public static readonly string[] SubjectColumns =
    [
        "subject",
        "subject_id",
        "participant",
        "participant_id",
        "patient",
        "patient_id",
        "person",
    ];

    /// <summary>Names for the column that tells recordings apart, best first.</summary>
    public static readonly string[] RecordingColumns = ["recording", "series_id", "series", "record", .. SubjectColumns];

    private static readonly HashSet<string> SummaryRows = new(
        ["total", "totals", "grand total", "sum", "mean", "average"],
        StringComparer.OrdinalIgnoreCase
    );

    private int skippedSummaries;
    private bool hasHadRow;
    private string[]? unitCells;
    private string[] units = [];
    private double?[]? scales;

    public string Path { get; } = path;

    public Header Header { get; } = header;

    public ReadOptions Options { get; } = options;

    /// <summary>What a banner above the table says about its times.</summary>
    public StatedTimes? Banner { get; set; }

    /// <summary>The current line of a text file, or row of another, from 1.</summary>
    public abstract long Line { get; }

    /// <summary>Opens the table under the first line that passes for its header; null if none does.</summary>
    public static Table? TryOpen(string path, ReadOptions options, Func<Header, bool> isHeader) =>
        ParquetTable.Recognises(path) ? ParquetTable.TryOpen(path, options, isHeader)
        : Workbook.Recognises(path) ? WorkbookTable.TryOpen(path, options, isHeader)
        : TextTable.TryOpen(TextPreview.Of(path), options, isHeader);

    public static Table Open(string path, ReadOptions options, Func<Header, bool> isHeader, string expected) =>
        TryOpen(path, options, isHeader) ?? throw new InputException(path, $"found {Describe(path)}; expected {expected}");

    /// <summary>Opens a table by columns that the user named, and suggests the nearest when one is missing.</summary>
    public static Table OpenWithColumns(string path, ReadOptions options, params string[] columns)
    {
        if (columns.DistinctBy(Words.Key).Count() < columns.Length)
        {
            options.Warn("both sides are the same column, which can only agree");
        }

        var table = TryOpen(path, options, header => columns.All(name => header.Has(name)))
            ?? Open(path, options, header => columns.Any(name => header.Has(name)), $"the columns {Words.Some(columns)}");
        if (columns.FirstOrDefault(name => !table.Header.Has(name)) is { } missing)
        {
            table.Dispose();
            throw new InputException(path, Words.Unknown("column", missing, table.Header.Names));
        }

        return table;
    }

    /// <summary>What a file seems to hold, for a complaint that it is not what was expected.</summary>
    public static string Describe(string path)
    {
        if (!ParquetTable.Recognises(path))
        {
            return Workbook.Recognises(path) ? WorkbookTable.Describe(path) : TextPreview.Of(path).Describe();
        }

        using var table = ParquetTable.TryOpen(path, new ReadOptions(), _ => true)!;
        return $"the columns {Words.Some(table.Header.Names, 12)}";
    }

    /// <summary>Moves to the next row that is not empty.</summary>
    public abstract bool Read();

    /// <summary>The trimmed cell; empty for <see cref="Header.Absent"/>.</summary>
    public abstract string Text(int column);

    /// <summary>The cell as a finite number, or null if it is empty or marked as missing.</summary>
    /// <param name="column">Its position.</param>
    /// <param name="usuallyWhole">
    /// For steps and counts, in which "1,234" and "1.234" mark thousands unless the file shows otherwise.
    /// </param>
    public abstract double? Number(int column, bool usuallyWhole = false);

    /// <summary>A second reader from the first row, for looking ahead.</summary>
    public abstract Table Reopen();

    public abstract void Dispose();

    /// <summary>What the file says about a column of times. It is known once the first row has been read.</summary>
    public virtual StatedTimes TimesOf(int column) =>
        Banner
        ?? (
            units.ElementAtOrDefault(column) is not { } unit
                ? StatedTimes.Nothing
                : StatedTimes.OfPattern(unit) with
                {
                    Zone = unit.EndsWith("utc", StringComparison.Ordinal) ? NodaTime.DateTimeZone.Utc : null,
                    HasUnit = UnitRow.IsOfTime(unit),
                }
        );

    public InputException Error(string message) => ErrorAt(Line, message);

    public virtual InputException ErrorAt(long line, string message) => new(Path, line, message);

    public InputException Error(int column, string expected) =>
        Error(
            $"found {(Text(column) is "" ? "an empty cell" : Words.Quote(Text(column)))} in column {Words.Quote(Header.Names[column])}, "
                + $"expected {expected}"
        );

    public void Warn(string message) => Options.Warn($"{System.IO.Path.GetFileName(Path)}: {message}");

    /// <summary>Takes the unit that the file gives each column; empty for none.</summary>
    protected void SetUnits(string[] stated)
    {
        units = stated;
        scales = [.. Header.Names.Select((name, column) => UnitRow.Scale(name, stated.ElementAtOrDefault(column) ?? ""))];
    }

    /// <summary>A number in the unit that its column's name implies, whatever unit the file gives it in.</summary>
    protected double? InUsualUnit(int column, double? value) =>
        scales is null || value is null || (uint)column >= scales.Length
            ? value
            : value * scales[column]
                ?? throw Error(
                    $"found the unit {Words.Quote(units[column])} for the column {Words.Quote(Header.Names[column])}, "
                        + "expected one such as s, ms, min, g, mg, m/s2, deg or rad"
                );

    /// <summary>False for an empty row, a row of units or totals, and the header again, as in files that were joined end to end.</summary>
    protected bool HoldsData(string[] cells)
    {
        if (Array.TrueForAll(cells, cell => cell.Length == 0) || cells.SequenceEqual(Header.Names))
        {
            return false;
        }

        if (!hasHadRow && UnitRow.Read(Header, cells) is { } stated)
        {
            unitCells = [.. cells];
            SetUnits(stated);
        }

        hasHadRow = true;
        if (unitCells is not null && cells.SequenceEqual(unitCells))
        {
            return false;
        }

        bool isSummary = SummaryRows.Contains(cells[0]);
        if (isSummary && ++skippedSummaries <= MaxSummaryWarnings)
        {
            string more = skippedSummaries == MaxSummaryWarnings ? ", and will skip any more like it" : "";
            Warn(Invariant($"skipped the {Words.Quote(cells[0])} row on line {Line}{more}"));
        }

        return !isSummary;
    }
}
