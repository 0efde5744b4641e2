using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>Looks ahead in a stream that may be compressed. Broken compression ends it early, and a bomb is refused.</summary>
internal sealed class ByteWindow(Stream stream, string path, Losses losses, CancellationToken cancellation) : IDisposable
{
    public const int LongestPeek = 1 << 17;

    // A failed read gives nothing, so reads are small.
    private const int ReadBytes = 1 << 14;
    private readonly byte[] buffer = new byte[LongestPeek + ReadBytes];
    private readonly long maxBytes = MaxUnpackedBytes(path);
    private long readBytes;
    private int start;
    private int end;
    private bool ended;

    /// <summary>Real recordings shrink by 3 to 20 times.</summary>
    public static long MaxUnpackedBytes(string path) => (256L << 20) + (100 * new FileInfo(path).Length);

    public static InputException TooLarge(string path) =>
        new(path, "found data that unpacks to over 256 MB plus 100 times the file's size, expected less. If it is real, unpack it first");

    /// <summary>The next bytes, which are fewer than asked for only at the end. They are valid until the next call.</summary>
    public ReadOnlySpan<byte> Peek(int length)
    {
        if (end - start < length && !ended)
        {
            Fill(length);
        }

        return buffer.AsSpan(start, Math.Min(length, end - start));
    }

    public void Skip(int length) => start = Math.Min(end, start + length);

    public void Dispose() => stream.Dispose();

    private void Fill(int length)
    {
        cancellation.ThrowIfCancellationRequested();
        buffer.AsSpan(start..end).CopyTo(buffer);
        (start, end) = (0, end - start);
        while (end < length && !ended)
        {
            int count = InputFile.Guard(path, ReadSome);
            (end, readBytes, ended) = (end + count, readBytes + count, count == 0);
        }

        if (readBytes > maxBytes)
        {
            throw TooLarge(path);
        }
    }

    private int ReadSome()
    {
        try
        {
            return stream.Read(buffer, end, ReadBytes);
        }
        catch (InvalidDataException)
        {
            losses.NoteBrokenCompression();
            return 0;
        }
    }
}
