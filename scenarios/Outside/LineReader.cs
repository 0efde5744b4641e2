using SleepBench.Recordings;

namespace SleepBench.Scenarios.Outside;

/// <summary>Reads a program's output line by line, in bounded memory.</summary>
internal sealed class LineReader(Stream stream)
{
    public const int LongestLineMb = 32;

    private byte[] buffer = new byte[1 << 16];
    private int start;
    private int end;

    /// <summary>How many more whole lines have already come.</summary>
    public int Waiting => buffer.AsSpan(start..end).Count((byte)'\n');

    /// <summary>The next line, until the next call; null at the end. The last needs no line break.</summary>
    /// <exception cref="LiveException">It is too long.</exception>
    public ReadOnlyMemory<byte>? Read()
    {
        for (int searched = 0; ;)
        {
            int length = buffer.AsSpan((start + searched)..end).IndexOf((byte)'\n');
            if (length >= 0)
            {
                return Take(searched + length, 1);
            }

            searched = end - start;
            MakeRoom();
            int count = stream.Read(buffer.AsSpan(end));
            if (count == 0)
            {
                return searched == 0 ? default(ReadOnlyMemory<byte>?) : Take(searched, 0);
            }

            end += count;
        }
    }

    private ReadOnlyMemory<byte> Take(int length, int skipped)
    {
        var line = buffer.AsMemory(start, length);
        start += length + skipped;
        return line;
    }

    private void MakeRoom()
    {
        if (start > 0)
        {
            buffer.AsSpan(start..end).CopyTo(buffer);
            (start, end) = (0, end - start);
        }

        if (end == buffer.Length)
        {
            Array.Resize(
                ref buffer,
                end < LongestLineMb << 20 ? 2 * end : throw new LiveException(Invariant($"it floods: a line passed {LongestLineMb} MB"))
            );
        }
    }
}
