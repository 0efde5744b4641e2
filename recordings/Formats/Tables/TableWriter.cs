using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// Writes CSV (RFC 4180, with line feeds) with the same bytes on every host, and keeps spreadsheets from running users' text as a formula.
/// It makes no string for a cell, since findings can run to a hundred million rows.
/// </summary>
internal sealed class TableWriter : IDisposable
{
    private const string FormulaStarts = "=+-@\t\r";
    private const int LongestNumber = 40;
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\"\r\n");
    private static uint[]? fourDigits;

    private readonly Stream stream;
    private readonly byte[] buffer = new byte[1 << 16];
    private readonly (string Text, byte[] Cell)[] lastByColumn;
    private int filled;
    private int column;

    public TableWriter(Stream stream, params IEnumerable<string> header)
    {
        string[] names = [.. header];
        (this.stream, lastByColumn) = (stream, new (string, byte[])[names.Length]);
        Array.ForEach(names, name => Text(name));
        EndRow();
    }

    /// <summary>Undoes the apostrophe that <see cref="Text"/> puts before a formula.</summary>
    public static string Unguard(string cell) => cell.StartsWith('\'') && NeedsGuard(cell) ? cell[1..] : cell;

    public TableWriter Text(string text)
    {
        ref var last = ref lastByColumn[Math.Min(column, lastByColumn.Length - 1)];
        if (last.Text != text)
        {
            last = (text, Encoding.UTF8.GetBytes(Cell(text)));
        }

        NextCell();
        Write(last.Cell);
        return this;
    }

    /// <summary>Writes the shortest text that reads back as the same number; NaN is an empty cell.</summary>
    public TableWriter Number<T>(T value)
        where T : INumber<T>
    {
        var cell = NextCell();
        int length = 0;
        if (value is double real && real is >= 1 and < 1e15 && double.IsInteger(real))
        {
            ((ulong)(long)real).TryFormat(cell, out length, default, CultureInfo.InvariantCulture);
        }
        else if (!T.IsNaN(value))
        {
            value.TryFormat(cell, out length, default, CultureInfo.InvariantCulture);
        }

        filled += length;
        return this;
    }

    /// <summary>Writes rows that differ only in their second cell, a whole number from 0 up that rises by a step.</summary>
    public void CountingRows(string name, long first, long step, long count, params IEnumerable<string> rest)
    {
        const int lastFour = 10_000;
        var (head, tail) = (Cell(name) + ",", $",{string.Join(',', rest.Select(Cell))}\n");
        int tailBytes = Encoding.UTF8.GetByteCount(tail);
        uint[] digits = fourDigits ??= [.. Enumerable.Range(0, lastFour).Select(FourDigits)];
        for (long number = first, end = first + (count * step); number < end;)
        {
            // One row serves as the pattern of all those whose numbers differ only in the last four digits.
            byte[] row = Encoding.UTF8.GetBytes(Invariant($"{head}{number}{tail}"));
            if (number < lastFour || row.Length > buffer.Length)
            {
                Write(row);
                number += step;
                continue;
            }

            long stem = number - (number % lastFour);
            for (long until = Math.Min(end, stem + lastFour); number < until; number += step)
            {
                Write(row);
                BitConverter.TryWriteBytes(buffer.AsSpan(filled - tailBytes - sizeof(uint)), digits[number - stem]);
            }
        }
    }

    public void EndRow()
    {
        column = 0;
        NextCell()[0] = (byte)'\n';
        (filled, column) = (filled + 1, 0);
    }

    public void Dispose()
    {
        using (stream)
        {
            Flush();
        }
    }

    private static uint FourDigits(int n) =>
        BitConverter.ToUInt32([(byte)(n / 1000), (byte)(n / 100 % 10), (byte)(n / 10 % 10), (byte)(n % 10)])
        | BitConverter.ToUInt32("0000"u8);

    private static string Cell(string text) => Quoted(NeedsGuard(text) ? "'" + text : text);

    private static bool NeedsGuard(string text) => text.AsSpan().TrimStart('\'') is [var first, ..] && FormulaStarts.Contains(first);

    private static string Quoted(string text) =>
        text.AsSpan().ContainsAny(NeedQuotes) || text is [' ', ..] or [.., ' ']
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;

    /// <summary>Parts the next cell from the last, and gives room for any number.</summary>
    private Span<byte> NextCell()
    {
        if (buffer.Length - filled <= LongestNumber)
        {
            Flush();
        }

        if (column++ > 0)
        {
            buffer[filled++] = (byte)',';
        }

        return buffer.AsSpan(filled);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Write(byte[] bytes)
    {
        if (bytes.Length > buffer.Length - filled)
        {
            Flush();
        }

        if (bytes.AsSpan().TryCopyTo(buffer.AsSpan(filled)))
        {
            filled += bytes.Length;
        }
        else
        {
            stream.Write(bytes);
        }
    }

    private void Flush()
    {
        if (filled > 0)
        {
            stream.Write(buffer, 0, filled);
            filled = 0;
        }
    }
}
