using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>The first sheet of a workbook that has the wanted header, with titles and empty rows as in a text table.</summary>
internal sealed class WorkbookTable : Table
{
    private readonly Workbook workbook;
    private readonly Func<Header, bool> isHeader;
    private readonly string sheetName;
    private object?[] values = [];
    private string[] cells = [];
    private long line;
    private bool isAtEnd;

    private WorkbookTable(Workbook workbook, string path, Header header, ReadOptions options, Func<Header, bool> isHeader)
        : base(path, header, options)
    {
        this.workbook = workbook;
        this.isHeader = isHeader;
        (sheetName, line) = (workbook.SheetName, workbook.Row);
    }

    public override long Line => line;

    public static new WorkbookTable? TryOpen(string path, ReadOptions options, Func<Header, bool> isHeader)
    {
        if (!SheetHead.AllOf(path).SelectMany(head => head.Rows).Any(row => isHeader(new Header(path, row))))
        {
            return null;
        }

        var workbook = new Workbook(path);
        WorkbookTable? table = null;
        try
        {
            return table = NextHeader(workbook, path, isHeader) is { } header
                ? new WorkbookTable(workbook, path, header, options, isHeader)
                : null;
        }
        finally
        {
            if (table is null)
            {
                workbook.Dispose();
            }
        }
    }

    /// <summary>The first sheet as one column with no header, if its first row is one cell that passes for a value.</summary>
    public static WorkbookTable? TryOpenBare(string path, ReadOptions options, string column, Func<string, bool> isValue)
    {
        if (
            SheetHead.AllOf(path) is not [{ Rows: [[var cell, .. var rest], ..] }, ..]
            || !isValue(cell)
            || Array.Exists(rest, other => other.Length > 0)
        )
        {
            return null;
        }

        var workbook = new Workbook(path);
        workbook.NextSheet();
        return new WorkbookTable(workbook, path, new Header(path, [column]), options, _ => false);
    }

    public static new string Describe(string path)
    {
        foreach (var head in SheetHead.AllOf(path))
        {
            if (head.Rows.Take(20).MaxBy(row => row.Count(cell => cell.Length > 0)) is { } widest)
            {
                return $"the columns {Words.Some(widest, 12)} in the sheet {Words.Quote(head.Name)}";
            }
        }

        return "a workbook with no cells";
    }

    public override bool Read()
    {
        while (!isAtEnd && workbook.NextRow() is { } row)
        {
            Options.Cancellation.ThrowIfCancellationRequested();
            (values, cells, line) = (row, Array.ConvertAll(row, Workbook.TextOf), workbook.Row);
            if (HoldsData(cells))
            {
                return true;
            }
        }

        // A sheet for each subject is a common layout, and the others must not go unnoticed.
        if (!isAtEnd && NextHeader(workbook, Path, isHeader) is not null)
        {
            Warn($"read only the sheet {Words.Quote(sheetName)}, though {Words.Quote(workbook.SheetName)} has such a table too");
        }

        isAtEnd = true;
        return false;
    }

    public override string Text(int column) => (uint)column < cells.Length ? TableWriter.Unguard(cells[column]) : "";

    public override double? Number(int column, bool usuallyWhole = false) =>
        InUsualUnit(
            column,
            (uint)column < values.Length && values[column] is double number && double.IsFinite(number)
                ? number
                : Numbers.Parse(this, column, Options.Decimal, usuallyWhole, pointIsUsual: true)
        );

    public override Table Reopen() => TryOpen(Path, Options with { Warn = _ => { } }, isHeader)!;

    public override InputException ErrorAt(long line, string message) =>
        new(Path, Invariant($"sheet {Words.Quote(sheetName)}, row {line}: {message}"));

    public override void Dispose() => workbook.Dispose();

    private static Header? NextHeader(Workbook workbook, string path, Func<Header, bool> isHeader)
    {
        while (workbook.NextSheet())
        {
            if (SheetHead.FirstRows(workbook).Select(row => new Header(path, row)).FirstOrDefault(isHeader) is { } header)
            {
                return header;
            }
        }

        return null;
    }
}
