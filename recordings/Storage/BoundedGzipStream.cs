using System.IO.Compression;

namespace SleepBench.Recordings.Storage;

/// <summary>
/// Unpacks a gzipped file, and refuses one that swells far beyond what a recording does. Given <paramref name="onCut"/>, a file that was
/// cut short calls it and ends there. Other damage is always an error, since what was unpacked before it may be wrong.
/// </summary>
internal sealed class BoundedGzipStream(string path, EndAwareFile file, Action? onCut) : ForwardStream
{
    /// <summary>Up to this size any ratio is allowed, since a short, flat signal packs very well.</summary>
    public const long AlwaysAllowedBytes = 64_000_000;

    public const int MaxRatio = 200;
    public const long MaxBytes = 64_000_000_000;

    // Unpacking is far quicker than parsing, so a small file is measured as soon as more than its head is read.
    private const long HeadBytes = 1_000_000;
    private const long LongestLookAheadBytes = 5_000_000;

    private readonly GZipStream gzip = new(file, CompressionMode.Decompress);
    private readonly long packedBytes = file.Length;
    private long unpackedBytes;

    private long AllowedBytes => Math.Clamp(MaxRatio * packedBytes, AlwaysAllowedBytes, MaxBytes);

    public override int Read(Span<byte> buffer)
    {
        int count;
        try
        {
            count = gzip.Read(buffer);
        }
        catch (InvalidDataException) when (onCut is not null && file.WasReadPastItsEnd)
        {
            onCut();
            return 0;
        }

        bool mustLookAhead = unpackedBytes < HeadBytes && unpackedBytes + count >= HeadBytes && packedBytes <= LongestLookAheadBytes;
        unpackedBytes += count;
        return unpackedBytes <= AllowedBytes && !(mustLookAhead && SwellsTooFar())
            ? count
            : throw new InputException(
                path,
                Invariant($"found gzip data that unpacks to over {MaxRatio} times its size or {MaxBytes / 1_000_000_000} GB, ")
                    + "expected less; if it is sound, unpack it first"
            );
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            gzip.Dispose();
        }

        base.Dispose(disposing);
    }

    private bool SwellsTooFar()
    {
        using var ahead = new GZipStream(new EndAwareFile(path), CompressionMode.Decompress);
        var (buffer, bytes) = (new byte[1 << 16], 0L);
        try
        {
            for (int count; bytes <= AllowedBytes && (count = ahead.Read(buffer)) > 0;)
            {
                bytes += count;
            }
        }
        catch (InvalidDataException)
        {
            // The reading itself tells of damage, where it comes to it.
        }

        return bytes > AllowedBytes;
    }
}

/// <summary>A file that knows whether a reader asked it for more than it has.</summary>
internal sealed class EndAwareFile(string path) : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16)
{
    public bool WasReadPastItsEnd { get; private set; }

    public override int Read(byte[] buffer, int offset, int count)
    {
        int read = base.Read(buffer, offset, count);
        WasReadPastItsEnd |= read == 0 && count > 0;
        return read;
    }
}
