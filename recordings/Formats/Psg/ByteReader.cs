using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>
/// Reads a binary file from start to end, gzipped or not. Damaged compression ends the data, so that what came before is kept.
/// </summary>
internal sealed class ByteReader(string path, CancellationToken cancellation) : IDisposable
{
    public const string GzipDamage = "its gzip data is damaged or cut short, so values may be missing or wrong";

    private readonly Stream stream = Open(path);
    private long position;

    public bool IsDamaged { get; private set; }

    /// <summary>Fills the buffer unless the data ends first, and gives the number of bytes read.</summary>
    public int Read(Span<byte> buffer)
    {
        cancellation.ThrowIfCancellationRequested();
        int filled = 0;
        try
        {
            while (!IsDamaged && filled < buffer.Length && stream.Read(buffer[filled..]) is > 0 and var count)
            {
                filled += count;
            }
        }
        catch (InvalidDataException)
        {
            IsDamaged = true;
        }
        catch (IOException error)
        {
            throw new InputException(path, $"cannot be read: {error.Message}");
        }

        position += filled;
        return stream.CanSeek || position <= PsgLimits.MaxUnpackedBytes
            ? filled
            : throw new InputException(
                path,
                Invariant($"found gzip data that unpacks to over {PsgLimits.MaxUnpackedBytes >> 30} GB, expected less")
            );
    }

    /// <summary>Passes over up to this many bytes, and gives the number that were there.</summary>
    public long Skip(long bytes)
    {
        if (stream.CanSeek)
        {
            long present = Math.Clamp(stream.Length - stream.Position, 0, bytes);
            stream.Position += present;
            return present;
        }

        var scrap = new byte[Math.Min(bytes, 1 << 14)];
        long skipped = 0;
        while (skipped < bytes && Read(scrap.AsSpan(0, (int)Math.Min(scrap.Length, bytes - skipped))) is > 0 and var count)
        {
            skipped += count;
        }

        return skipped;
    }

    public void Dispose() => stream.Dispose();

    // Bare samples can begin with gzip's two-byte mark by chance, so its third byte must agree too.
    private static Stream Open(string path)
    {
        var file = InputFile.Guard(path, () => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16));
        if (file.ReadByte() == 0x1F && file.ReadByte() == 0x8B && file.ReadByte() == 8)
        {
            file.Dispose();
            return InputFile.Open(path);
        }

        file.Position = 0;
        return file;
    }
}
