using System.IO.Compression;
using System.Text;
using SleepBench.Recordings.Storage;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>The zip around a GT3X. One that is cut short has lost its directory, and is read by the headers before its entries.</summary>
internal sealed class Gt3xArchive(string path) : IDisposable
{
    private const int LocalHeaderBytes = 30;
    private const int MaxEntries = 64;
    private readonly Stream file = InputFile.OpenSeekable(path);

    /// <summary>Whether an entry had to be found without the directory.</summary>
    public bool IsDamaged { get; private set; }

    /// <summary>Null if there is no such entry. Opening another ends the use of this one.</summary>
    public Stream? Open(string name)
    {
        try
        {
            using var zip = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
            return zip.Entries.FirstOrDefault(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase))?.Open();
        }
        catch (Exception error) when (error is InvalidDataException or IOException or ArgumentException or NotSupportedException)
        {
            IsDamaged = true;
            return InputFile.Guard(path, () => Salvage(name));
        }
    }

    public void Dispose() => file.Dispose();

    private Stream? Salvage(string name)
    {
        var header = new byte[LocalHeaderBytes + 256];
        long at = 0;
        for (int entry = 0; entry < MaxEntries && at < file.Length; entry++)
        {
            file.Position = at;
            int read = file.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
            int nameBytes = ReadUInt16LittleEndian(header.AsSpan(26));
            if (read < LocalHeaderBytes + nameBytes || !header.AsSpan().StartsWith("PK\u0003\u0004"u8))
            {
                break;
            }

            file.Position = at + LocalHeaderBytes + nameBytes + ReadUInt16LittleEndian(header.AsSpan(28));
            if (Encoding.ASCII.GetString(header, LocalHeaderBytes, nameBytes) == name)
            {
                // Stored bytes run on into the next entry, which only records with checksums and lines with keys can bear.
                return header[8] == 8 ? new DeflateStream(file, CompressionMode.Decompress, leaveOpen: true)
                    : header[8] == 0
                    && (name != Gt3xFile.OldSamples || file.Position + ReadUInt32LittleEndian(header.AsSpan(18)) >= file.Length)
                        ? file
                    : null;
            }

            at = file.Position + ReadUInt32LittleEndian(header.AsSpan(18));
        }

        return null;
    }
}
