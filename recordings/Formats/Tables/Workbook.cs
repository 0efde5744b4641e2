using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>The rows of an Excel workbook (xlsx or xls), a sheet at a time and within limits on its size.</summary>
internal sealed class Workbook : IDisposable
{
    public const long MaxUnpackedBytes = 500_000_000;


    // Its XML costs more for each byte than text does, and packs less well, since each cell has an address.
    private const long AlwaysAllowedBytes = 16_000_000;
    private const int MaxRatio = 50;

    private const int MaxRows = 1_048_576;
    private const int MaxColumns = 16_384;
    private const long MaxCells = 100_000_000;

    // Excel counts days from 1900 or 1904, so a time with no date falls there.
    private const int FirstRealYear = 1905;

    private readonly string path;
    private readonly IExcelDataReader reader;
    private int sheetsSeen;
    private long cellsPassed;

    // ExcelDataReader asks for Windows-1252 by number, even for a workbook that is all Unicode.
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public Workbook(string path)
    {
        this.path = path;
        var stream = InputFile.OpenSeekable(path);
        try
        {
            reader = Decode(() => ExcelReaderFactory.CreateReader(Checked(stream)));
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public string SheetName => reader.Name ?? "";

    /// <summary>The current row, from 1, as Excel numbers it.</summary>
    public int Row { get; private set; }

    public static bool Recognises(string path) =>
        InputFile.Head(path, 4) switch
        {
            // A compound file, or the bare records of Excel 2 to 4.
            [0xD0, 0xCF, 0x11, 0xE0] or [9, 0, 4, 0] or [9, 2 or 4, 6, 0] => true,
            [(byte)'P', (byte)'K', 3, 4] => HasWorkbookPart(path),
            _ => false,
        };

    /// <summary>A cell as a text table would spell it.</summary>
    public static string TextOf(object? cell) =>
        cell switch
        {
            DateTime time => Spell(ToMilliseconds(time.Ticks)),
            TimeSpan { Ticks: >= 0 } elapsed => Spell(ToMilliseconds(elapsed.Ticks % TimeSpan.TicksPerDay)),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture)?.Trim() ?? "",
        };

    /// <summary>Moves to the next sheet that is not hidden.</summary>
    public bool NextSheet()
    {
        do
        {
            if (!Decode(() => sheetsSeen++ == 0 ? reader.ResultsCount > 0 : reader.NextResult()))
            {
                return false;
            }
        } while (reader.VisibleState is "hidden" or "veryhidden");

        Row = 0;
        return true;
    }

    /// <summary>The next row's cells, up to the last that has a value; null after the last row.</summary>
    public object?[]? NextRow()
    {
        if (reader.RowCount > MaxRows || reader.FieldCount > MaxColumns || (long)reader.RowCount * reader.FieldCount > MaxCells)
        {
            throw new InputException(
                path,
                Invariant($"found {reader.RowCount:N0} rows by {reader.FieldCount:N0} columns in the sheet ")
                    + Invariant($"{Words.Quote(SheetName)}, expected Excel's limits and at most {MaxCells:N0} cells")
            );
        }

        if ((cellsPassed += reader.FieldCount + 1) > 2 * MaxCells)
        {
            throw new InputException(path, Invariant($"found over {2 * MaxCells:N0} cells in all its sheets, expected fewer"));
        }

        return Decode(() => ++Row <= MaxRows && reader.Read() ? Cells() : null);
    }

    public void Dispose() => reader.Dispose();

    private static bool HasWorkbookPart(string path)
    {
        using var stream = InputFile.OpenSeekable(path);
        try
        {
            using var archive = new ZipArchive(stream);
            return archive.Entries.Any(entry => entry.Name.StartsWith("workbook.", StringComparison.OrdinalIgnoreCase));
        }
        catch (Exception error) when (error is InvalidDataException or IOException or ArgumentException)
        {
            return false;
        }
    }

    // A day's fraction in binary leaves 22:30:00 as 22:29:59.9999997.
    private static DateTime ToMilliseconds(long ticks) =>
        new(
            Math.Min(
                DateTime.MaxValue.Ticks,
                (ticks + (TimeSpan.TicksPerMillisecond / 2)) / TimeSpan.TicksPerMillisecond * TimeSpan.TicksPerMillisecond
            )
        );

    private static string Spell(DateTime time) =>
        time.ToString(
            time.Year < FirstRealYear ? "HH:mm:ss.FFF"
                : time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd"
                : "yyyy-MM-ddTHH:mm:ss.FFF",
            CultureInfo.InvariantCulture
        );

    private object?[] Cells()
    {
        int width = reader.FieldCount;
        while (width > 0 && reader.GetValue(width - 1) is null)
        {
            width--;
        }

        return [.. Enumerable.Range(0, width).Select(reader.GetValue)];
    }

    // ZipArchive unpacks no more of an entry than it states, so the stated sizes can be trusted.
    private Stream Checked(Stream stream)
    {
        if (stream.ReadByte() == 'P')
        {
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            double unpackedBytes = archive.Entries.Sum(entry => (double)(ulong)entry.Length);
            if (unpackedBytes > Math.Clamp(MaxRatio * stream.Length, AlwaysAllowedBytes, MaxUnpackedBytes))
            {
                throw new InputException(
                    path,
                    Invariant($"found a workbook of {stream.Length:N0} bytes that unpacks to {unpackedBytes / 1e6:N0} MB, ")
                        + Invariant($"expected at most {AlwaysAllowedBytes / 1e6} MB, or {MaxRatio} times its size up to ")
                        + Invariant($"{MaxUnpackedBytes / 1e6} MB; save the table as CSV")
                );
            }
        }

        stream.Position = 0;
        return stream;
    }

    // ExcelDataReader reports damage with whichever exception the bad bytes lead to.
    private T Decode<T>(Func<T> decode)
    {
        try
        {
            return decode();
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw new InputException(path, $"found a workbook that is damaged or needs a password ({Words.Printable(error.Message)})");
        }
    }
}
