using CsvHelper;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>A delimited text file as people save it: any common separator, decimal mark and encoding, with titles and empty rows.</summary>
internal sealed class TextTable : Table
{
    private const int MaxRowChars = 1_000_000;

    // A spreadsheet may save all of its million rows, however few are filled.
    private const int MaxRowsWithoutData = 2_000_000;

    // Readers pay for each column of the header, however short the row is.
    private const int FreeAbsentCells = 10_000_000;
    private const int AbsentCellsForEach = 100;

    private readonly TextPreview preview;
    private readonly int linesAbove;
    private readonly string separator;
    private readonly CsvParser parser;
    private readonly Func<bool> readRecord;
    private readonly DecimalMark? decimalMark;
    private string[] cells = [];
    private long line;
    private long rowChars;
    private int strayQuotes;
    private long records;
    private long spareCells = FreeAbsentCells;
    private bool warnedOfShortRow;
    private bool isCut;
    private bool hadWholeRow;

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
                    .Where(row => row.Contains('.') || (row.Contains(',') && (separator != "," || row.Contains('"'))))
                    .SelectMany(row => row.Contains('"') ? TextPreview.Split(row, separator) : row.Split(separator))
            );
        var reader = InputFile.OpenText(Path, onCut: () => isCut = true);
        for (int i = 0; i < linesAbove; i++)
        {
            reader.ReadLine();
        }

        parser = new CsvParser(new RowLimit(reader, this), TextPreview.Dialect(separator, CountStrayQuote));
        readRecord = parser.Read;
        line = linesAbove;
    }

    public override long Line => line;

    public static TextTable? TryOpen(TextPreview preview, ReadOptions options, Func<Header, bool> isHeader) =>
        preview.Headers.FirstOrDefault(reading => isHeader(reading.Header)) is (var line, var separator, { } header)
            ? new TextTable(preview, line, separator, header, options)
            : null;

    public override bool Read()
    {
        for (int skipped = 0; NextRecord(); skipped++)
        {
            Swelling.Count(Path, ++records, "lines", Swelling.FreeRows);
            if (HoldsData(cells))
            {
                CheckWidth();
                hadWholeRow = true;
                return true;
            }

            if (skipped == MaxRowsWithoutData)
            {
                throw Error(Invariant($"found over {MaxRowsWithoutData:N0} lines in a row without data, expected fewer"));
            }
        }

        return false;
    }

    public override string Text(int column) => (uint)column < cells.Length ? TableWriter.Unguard(cells[column]) : "";

    public override double? Number(int column, bool usuallyWhole = false) =>
        InUsualUnit(column, Numbers.Parse(this, column, decimalMark, usuallyWhole, pointIsUsual: separator != ";"));

    public override Table Reopen() => new TextTable(preview, linesAbove, separator, Header, Options with { Warn = _ => { } });

    public override void Dispose() => parser.Dispose();

    private bool NextRecord()
    {
        Options.Cancellation.ThrowIfCancellationRequested();
        line = linesAbove + parser.RawRow + 1;
        (rowChars, strayQuotes) = (0, 0);
        try
        {
            bool hasRow = InputFile.Guard(Path, readRecord);

            // A last row that is narrower than the rest and has no line end was being written when the file was cut.
            bool isPartial =
                hasRow
                && (isCut || (hadWholeRow && !warnedOfShortRow && parser.Count < Header.Names.Count && Header.Names[^1].Length > 0))
                && parser.RawRecord.Trim().Length > 0
                && parser.RawRecord[^1] is not ('\n' or '\r');
            if (isPartial || (isCut && !hasRow))
            {
                string problem = Invariant($"the file is cut short at line {line}");
                Warn(
                    hadWholeRow
                        ? problem + "; that line and any after it are lost"
                        : throw new InputException(Path, problem + ", before its first whole row")
                );
            }

            if (!hasRow || isPartial)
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

    private void CountStrayQuote()
    {
        if (++strayQuotes > TextPreview.MaxStrayQuotes)
        {
            throw Error(Invariant($"found over {TextPreview.MaxStrayQuotes} cells with a stray quotation mark in one row, expected fewer"));
        }
    }

    private void CheckWidth()
    {
        int width = Header.Names.Count;
        if (cells.Length > width && cells.Skip(width).Any(cell => cell.Length > 0))
        {
            string hint = separator == "," ? "; numbers with decimal commas need quotation marks or another separator" : "";
            throw Error($"found {Words.Count(cells.Length, "cell")}, expected {width} as in the header{hint}");
        }

        spareCells += (AbsentCellsForEach * cells.Length) - width;
        if (spareCells < 0)
        {
            throw Error(Invariant($"found row after row with under 1 in {AbsentCellsForEach} of the header's {width:N0} cells"));
        }

        if (cells.Length < width && Header.Names[^1].Length > 0 && !warnedOfShortRow)
        {
            warnedOfShortRow = true;
            Warn(
                Invariant($"line {line} has {Words.Count(cells.Length, "cell")} of {width}; cells missing from any row are read as empty")
            );
        }
    }

    /// <summary>The parser holds a row whole, and limits only its cells.</summary>
    private sealed class RowLimit(TextReader text, TextTable table) : TextReader
    {
        public override int Read(char[] buffer, int index, int count)
        {
            if (table.rowChars > MaxRowChars)
            {
                throw table.Error(Invariant($"found a row of over {MaxRowChars:N0} characters, expected fewer"));
            }

            int read = text.Read(buffer, index, count);
            table.rowChars += read;
            return read;
        }

        protected override void Dispose(bool disposing)
        {
            text.Dispose();
            base.Dispose(disposing);
        }
    }
}
