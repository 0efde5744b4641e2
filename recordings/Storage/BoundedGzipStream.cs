using System.IO.Compression;

namespace SleepBench.Recordings.Storage;

/// <summary>
/// Unpacks a gzipped file, and refuses one that swells far beyond what a recording does. Given <paramref name="onCut"/>, a file that was
/// cut short calls it and ends there. Other damage is always an error, since what was unpacked before it may be wrong.
/// </summary>
internal sealed class BoundedGzipStream(string path, EndAwareFile file, Action? onCut) : ForwardStream
{
    // Unpacking is far quicker than parsing, so the whole file is measured as soon as a stretch of it swells by this much too far.
    private const long SuspectBytes = 1_000_000;

    // A large file would take long to unpack to its own limit, so no stretch of it may swell by more than this too far.
    private const long MaxExcessBytes = 1_000_000_000;

    private readonly Meter gzip = new(file);
    private bool hasLookedAhead;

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

        bool mustLookAhead = !hasLookedAhead && gzip.ExcessBytes > SuspectBytes;
        hasLookedAhead |= mustLookAhead;
        return !gzip.IsPastALimit && !(mustLookAhead && SwellsTooFar())
            ? count
            : throw new InputException(
                path,
                Invariant($"found gzip data that unpacks to over {Swelling.MaxRatio} times its size or ")
                    + Invariant($"{Swelling.MaxBytes / 1_000_000_000} GB, expected less; if it is sound, unpack it first")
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
        using var ahead = new Meter(new EndAwareFile(path));
        var buffer = new byte[1 << 16];
        try
        {
            for (int count = 1; count > 0 && !ahead.IsPastALimit;)
            {
                count = ahead.Read(buffer);
            }
        }
        catch (InvalidDataException)
        {
            // The reading itself tells of damage, where it comes to it.
        }

        return ahead.IsPastALimit;
    }

    private sealed class Meter(FileStream packed) : IDisposable
    {
        private readonly GZipStream gzip = new(packed, CompressionMode.Decompress);
        private readonly long allowedBytes = Swelling.AllowedBytes(packed.Length);
        private long unpackedBytes;

        /// <summary>The most by which a stretch that ends here has unpacked to more than its share.</summary>
        public long ExcessBytes { get; private set; }

        public bool IsPastALimit => unpackedBytes > allowedBytes || ExcessBytes > MaxExcessBytes;

        public int Read(Span<byte> buffer)
        {
            long before = packed.Position;
            int count = gzip.Read(buffer);
            unpackedBytes += count;
            long takenBytes = packed.Position - before;

            // Input is taken a block at a time, and its share is used up over many reads.
            ExcessBytes = (takenBytes > 0 ? Math.Max(0, ExcessBytes) : ExcessBytes) + count - (Swelling.MaxRatio * takenBytes);
            return count;
        }

        public void Dispose() => gzip.Dispose();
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
