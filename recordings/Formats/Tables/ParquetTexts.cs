using System.Runtime.InteropServices;
using ParquetSharp;

namespace SleepBench.Recordings.Formats;

/// <summary>A column of text. It keeps each batch as UTF-8, and makes a string only of a cell that is asked for.</summary>
internal sealed class ParquetTexts(ColumnReader<ByteArray> reader) : ParquetColumn.Paged<ByteArray>(reader)
{
    // In a page, a length of four bytes lies between one value and the next.
    private const int LengthBytes = 4;
    private const int LongestCellBytes = 1 << 16;

    private readonly (int Start, int Length)[] cells = new (int, int)[BatchRows];
    private byte[] bytes = new byte[32 * BatchRows];
    private int filled;
    private ((int Start, int Length) Cell, string Text) last;

    public ReadOnlySpan<byte> this[int row] => bytes.AsSpan(cells[row].Start, cells[row].Length);

    public override string Text(int row)
    {
        if (last.Text is null || last.Cell != cells[row])
        {
            last = (cells[row], System.Text.Encoding.UTF8.GetString(this[row]).Trim());
        }

        return last.Text;
    }

    /// <summary>How many of the next rows, up to a limit, hold the same as this one.</summary>
    public int CountRepeats(int row, int limit)
    {
        var own = cells[row];
        int count = 0;
        while (count < limit && (cells[row + count + 1] == own || this[row + count + 1].SequenceEqual(this[row])))
        {
            count++;
        }

        return count;
    }

    // A page lasts only until the next is read. Values that lie side by side in it, or are one entry of its dictionary, take one copy.
    protected override void Take(int first, int count, bool hasEmpty)
    {
        (filled, last) = (first == 0 ? 0 : filled, default);
        var values = Values.AsSpan(first, count);
        var places = cells.AsSpan(first, count);
        for (int row = 0; row < values.Length;)
        {
            var (from, to, at) = (values[row].Pointer, values[row].Pointer, filled);
            for (; row < values.Length && values[row].Pointer >= from && values[row].Pointer <= to + LengthBytes; row++)
            {
                if (values[row].Length > LongestCellBytes)
                {
                    throw new InvalidDataException("a cell has over 65,536 bytes");
                }

                places[row] = (at + (int)(values[row].Pointer - from), values[row].Length);
                to = Math.Max(to, values[row].Pointer + values[row].Length);
            }

            Keep(from, to - from);
        }
    }

    private void Keep(nint from, long length)
    {
        if (filled + length > bytes.Length)
        {
            Array.Resize(ref bytes, checked(2 * (filled + (int)length)));
        }

        if (length > 0)
        {
            Marshal.Copy(from, bytes, filled, (int)length);
            filled += (int)length;
        }
    }
}
