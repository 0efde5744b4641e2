using SleepBench.Recordings.Storage;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// The rows of numbers in the leaf pages of an SQLite file, whatever their table. SQLite itself gives up on a file that is cut
/// short, because the pages that lead to the first rows are among the last written.
/// </summary>
internal static class SqliteLeaves
{
    private const byte TableLeaf = 0x0D;
    private const int PointersAt = 8;

    /// <summary>Whether the file is shorter than its header says.</summary>
    public static bool IsCutShort(string path) =>
        InputFile.Head(path, 32) is { Length: 32 } head
        && new FileInfo(path).Length < PageBytes(head) * (long)ReadUInt32BigEndian(head.AsSpan(28));

    /// <summary>Each value is a <see cref="long"/>, a <see cref="double"/> or null.</summary>
    public static IEnumerable<object?[]> Rows(string path, int width, CancellationToken cancellation)
    {
        using var window = new ByteWindow(InputFile.Open(path), path, new Losses(), cancellation);
        int pageBytes = PageBytes(window.Peek(32));
        for (; window.Peek(pageBytes).Length == pageBytes; window.Skip(pageBytes))
        {
            byte[] page = window.Peek(pageBytes).ToArray();
            int cells = page[0] == TableLeaf ? Math.Min(ReadUInt16BigEndian(page.AsSpan(3)), (pageBytes - PointersAt) / (width + 4)) : 0;
            for (int cell = 0; cell < cells; cell++)
            {
                if (Row(page.AsSpan(ReadUInt16BigEndian(page.AsSpan(PointersAt + (2 * cell))) % pageBytes), width) is { } row)
                {
                    yield return row;
                }
            }
        }
    }

    private static int PageBytes(ReadOnlySpan<byte> head) => ReadUInt16BigEndian(head[16..]) is var bytes and >= 512 ? bytes : 1 << 16;

    // A cell is its length and row number, both of varying length, then a byte for the header's length and one for each value's type.
    private static object?[]? Row(ReadOnlySpan<byte> cell, int width)
    {
        for (int field = 0; field < 2; field++)
        {
            cell = cell[(cell.IndexOfAnyInRange((byte)0, (byte)0x7F) + 1)..];
        }

        if (cell.Length <= width || cell[0] != width + 1)
        {
            return null;
        }

        var row = new object?[width];
        var values = cell[(width + 1)..];
        for (int column = 0; column < width; column++)
        {
            int type = cell[column + 1];
            int size = type switch
            {
                <= 4 => type,
                5 => 6,
                6 or 7 => 8,
                8 or 9 => 0,
                _ => int.MaxValue,
            };
            if (size > values.Length)
            {
                return null;
            }

            long whole = size > 0 && values[0] >= 0x80 ? -1 : 0;
            foreach (byte next in values[..size])
            {
                whole = (whole << 8) | next;
            }

            row[column] = type switch
            {
                0 => null,
                7 => BitConverter.Int64BitsToDouble(whole),
                8 or 9 => type - 8L,
                _ => (object)whole,
            };
            values = values[size..];
        }

        return row;
    }
}
