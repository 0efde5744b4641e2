using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace SleepBench.Recordings.Tables;

/// <summary>Writes CSV with the same bytes on every host, and keeps spreadsheets from running users' text as a formula.</summary>
internal sealed class TableWriter : IDisposable
{
    private const string FormulaStarts = "=+-@\t\r";
    private readonly CsvWriter csv;

    public TableWriter(Stream stream, params IEnumerable<string> header)
    {
        csv = new CsvWriter(
            new StreamWriter(stream, new UTF8Encoding(false), 1 << 16),
            new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = "\n" }
        );
        foreach (string name in header)
        {
            Text(name);
        }

        EndRow();
    }

    /// <summary>Undoes the apostrophe that <see cref="Text"/> puts before a formula.</summary>
    public static string Unguard(string cell) => cell.StartsWith('\'') && NeedsGuard(cell) ? cell[1..] : cell;

    public TableWriter Text(string text)
    {
        csv.WriteField(NeedsGuard(text) ? "'" + text : text);
        return this;
    }

    /// <summary>Writes the shortest text that reads back as the same number; NaN is an empty cell.</summary>
    public TableWriter Number<T>(T value)
        where T : System.Numerics.INumber<T>
    {
        csv.WriteField(T.IsNaN(value) ? "" : value.ToString(null, CultureInfo.InvariantCulture), shouldQuote: false);
        return this;
    }

    public void EndRow() => csv.NextRecord();

    public void Dispose() => csv.Dispose();

    private static bool NeedsGuard(string text) => text.AsSpan().TrimStart('\'') is [var first, ..] && FormulaStarts.Contains(first);
}
