using System.IO.Compression;
using System.IO.Hashing;

namespace SleepBench.Recordings.Storage;

/// <summary>
/// A zip archive whose entries are streamed, within the limits of <see cref="BoundedGzipStream"/> on all that is read from it together.
/// An entry that is read to its end must match its checksum, since one that understates its size would otherwise just end early.
/// </summary>
internal sealed class BoundedZip(string path, ZipArchive archive, long packedBytes) : IDisposable
{
    public IReadOnlyList<ZipArchiveEntry> Entries { get; } = archive.Entries;

    /// <summary>Null for a file that is not a sound zip archive.</summary>
    public static BoundedZip? TryOpen(string path)
    {
        var file = InputFile.Open(path);
        try
        {
            if (file.CanSeek && file.ReadByte() == 'P' && file.ReadByte() == 'K')
            {
                return new BoundedZip(path, new ZipArchive(file, ZipArchiveMode.Read), file.Length);
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            // The reader that the file was meant for says what is wrong with it.
        }

        file.Dispose();
        return null;
    }

    /// <summary>Refuses before anything is unpacked. No entry gives more bytes than it states.</summary>
    public void RefuseSwelling(IEnumerable<ZipArchiveEntry> wanted)
    {
        if (wanted.Sum(entry => (double)(ulong)entry.Length) > Swelling.AllowedBytes(packedBytes))
        {
            throw new InputException(
                path,
                Invariant($"found a zip archive that unpacks to over {Swelling.MaxRatio} times its size or ")
                    + Invariant($"{Swelling.MaxBytes / 1_000_000_000} GB, expected less; if it is sound, unpack it first")
            );
        }
    }

    public static Stream Open(ZipArchiveEntry entry, string name)
    {
        try
        {
            return entry.IsEncrypted
                ? throw new InputException(name, "found a file that needs a password, expected none; unpack the archive first")
                : new CheckedEntry(name, entry.Open(), entry.Crc32);
        }
        catch (Exception error) when (error is InvalidDataException or IOException or NotSupportedException)
        {
            throw Damaged(name);
        }
    }

    public void Dispose() => archive.Dispose();

    private static InputException Damaged(string name) =>
        new(name, "found zip data that is damaged, cut short or packed in an unusual way; download or unpack the archive again");

    private sealed class CheckedEntry(string name, Stream entry, uint statedChecksum) : ForwardStream
    {
        private readonly Crc32 checksum = new();

        public override int Read(Span<byte> buffer)
        {
            int count;
            try
            {
                count = entry.Read(buffer);
            }
            catch (Exception error) when (error is InvalidDataException or IOException)
            {
                throw Damaged(name);
            }

            checksum.Append(buffer[..count]);
            return count > 0 || buffer.IsEmpty || checksum.GetCurrentHashAsUInt32() == statedChecksum ? count : throw Damaged(name);
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                entry.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}
