using CsvHelper;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Tables;

/// <summary>A delimited text file as people save it: any common separator, decimal mark and encoding, with titles and empty rows.</summary>
internal sealed class TextTable : Table
{
    private static readonly HashSet<string> SummaryRows = new(
        ["total", "totals", "grand total", "sum", "mean", "average"],
        StringComparer.OrdinalIgnoreCase
    );

    private readonly TextPreview preview;
    private readonly int linesAbove;
    private readonly string separator;
    private readonly CsvParser parser;
    private readonly Func<bool> readRecord;
    private readonly DecimalMark? decimalMark;
    private string[] cells = [];
    private long line;
    private bool warnedOfShortRow;

    /// <summary>Reads the rows that follow the first <paramref name="linesAbove"/> lines.</summary>
    public TextTable(TextPreview preview, int linesAbove, string separator, Header header, ReadOptions options)
        : base(preview.Path, header, options)
    {
        this.preview = preview;
        this.linesAbove = linesAbove;
        this.separator = separator;
        decimalMark = options.Decimal
            ?? Numbers.MarkShownBy(
                preview
                    .Lines.Skip(linesAbove)
                    .SelectMany(row => row.Contains('"') ? TextPreview.Split(row, separator) : row.Split(separator))
            );
        var reader = InputFile.OpenText(Path);
        for (int i = 0; i < linesAbove; i++)
        {
            reader.ReadLine();
        }

        parser = new CsvParser(reader, TextPreview.Dialect(separator));
        readRecord = parser.Read;
        line = linesAbove;
    }

    public override long Line => line;

    public static TextTable? TryOpen(TextPreview preview, ReadOptions options, Func<Header, bool> isHeader)
    {
        foreach (var (index, text) in preview.Lines.Index().Where(row => row.Item.Trim().Length > 0).Take(TextPreview.MostTitleLines + 1))
        {
            var readings = TextPreview
                .Separators.Where(separator => separator == "," || text.Contains(separator, StringComparison.Ordinal))
                .Select(separator => (Separator: separator, Header: new Header(preview.Path, TextPreview.Split(text, separator))))
                .OrderByDescending(reading => reading.Header.Names.Count);
            foreach (var (separator, header) in readings.Where(reading => isHeader(reading.Header)))
            {
                return new TextTable(preview, index + 1, separator, header, options);
            }
        }

        return null;
    }

    public override bool Read()
    {
        while (NextRecord())
        {
            // Files that were joined end to end repeat their header.
            if (Array.TrueForAll(cells, cell => cell.Length == 0) || cells.SequenceEqual(Header.Names))
            {
                continue;
            }

            if (SummaryRows.Contains(cells[0]))
            {
                Warn(Invariant($"skipped the {Words.Quote(cells[0])} row on line {line}"));
                continue;
            }

            CheckWidth();
            return true;
        }

        return false;
    }

    public override string Text(int column) => (uint)column < cells.Length ? TableWriter.Unguard(cells[column]) : "";

    public override double? Number(int column, bool usuallyWhole = false) =>
        Numbers.Parse(this, column, decimalMark, usuallyWhole, pointIsUsual: separator != ";");

    public override Table Reopen() => new TextTable(preview, linesAbove, separator, Header, Options with { Warn = _ => { } });

    public override void Dispose() => parser.Dispose();

    private bool NextRecord()
    {
        Options.Cancellation.ThrowIfCancellationRequested();
        line = linesAbove + parser.RawRow + 1;
        try
        {
            if (!InputFile.Guard(Path, readRecord))
            {
                return false;
            }
        }
        catch (CsvHelperException)
        {
            throw Error("found a cell of over 65,536 characters; is a closing quotation mark missing?");
        }

        cells = parser.Record!;
        for (int i = 0; i < cells.Length; i++)
        {
            cells[i] = cells[i].Trim().TrimStart('\uFEFF');
        }

        // An unclosed quotation mark swallows every row after it, which would otherwise go unnoticed.
        if (linesAbove + parser.RawRow > line && parser.RawRecord.Count(character => character == '"') % 2 == 1)
        {
            throw Error("found a quotation mark that is never closed");
        }

        return true;
    }

    private void CheckWidth()
    {
        int width = Header.Names.Count;
        if (cells.Length > width && cells.Skip(width).Any(cell => cell.Length > 0))
        {
            string hint = separator == "," ? "; numbers with decimal commas need quotation marks or another separator" : "";
            throw Error($"found {Words.Count(cells.Length, "cell")}, expected {width} as in the header{hint}");
        }

        if (cells.Length < width && Header.Names[^1].Length > 0 && !warnedOfShortRow)
        {
            warnedOfShortRow = true;
            Warn(
                Invariant($"line {line} has {Words.Count(cells.Length, "cell")} of {width}; cells missing from any row are read as empty")
            );
        }
    }
}
