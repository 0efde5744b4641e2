using System.Buffers.Binary;
using System.IO.Hashing;

namespace SleepBench.Recordings.Formats.Journal;

/// <summary>What a journal says of its recording, in its first record.</summary>
internal sealed record JournalHeader(string Name, DateTimeOffset Start, Side? Side, IReadOnlyList<JournalChannel> Channels);

internal sealed record JournalChannel(string Sensor, string Name, double RateHz, string Unit);

/// <summary>
/// The framing of a journal: a signature and a version, and then records, each with a marker, a length and a CRC-32. So a record is
/// read whole or not at all, and the next one can be found after damage. Numbers are little-endian. docs/capture.md has the layout.
/// </summary>
internal static class JournalRecords
{
    public const string FileName = "signals.journal";
    public const int Version = 1;
    public const int MaxBodyBytes = 1 << 26;

    /// <summary>A channel's number, its first sample's, a count, and whether the values follow or are all NaN.</summary>
    public const int ChunkHeadBytes = 2 + 8 + 4 + 1;
    public const int MaxChunkSamples = 1 << 16;
    private const int HeadBytes = 12;
    private const int SearchBytes = 1 << 10;

    public static ReadOnlySpan<byte> Signature => "SleepBench journal\n\0"u8;

    public static int FirstRecordAt => Signature.Length + sizeof(int);

    private static ReadOnlySpan<byte> Marker => [0xF5, 0x52, 0xC3, 0x9E];

    public static byte[] Frame(ReadOnlySpan<byte> note, ReadOnlySpan<byte> chunks)
    {
        var record = new byte[HeadBytes + sizeof(int) + note.Length + chunks.Length];
        var body = record.AsSpan(HeadBytes);
        BinaryPrimitives.WriteInt32LittleEndian(body, note.Length);
        note.CopyTo(body[sizeof(int)..]);
        chunks.CopyTo(body[(sizeof(int) + note.Length)..]);
        Marker.CopyTo(record);
        BinaryPrimitives.WriteInt32LittleEndian(record.AsSpan(4), body.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(record.AsSpan(8), Crc32.HashToUInt32(body));
        return record;
    }

    /// <summary>The whole records among the first bytes of a file, each with how many bytes before it were in none.</summary>
    public static IEnumerable<(ReadOnlyMemory<byte> Note, ReadOnlyMemory<byte> Chunks, long SkippedBytes)> Read(
        string path,
        Stream file,
        long length
    )
    {
        long wholeUntil = FirstRecordAt;
        long spareBytes = length + MaxBodyBytes;
        for (long at = wholeUntil; at + HeadBytes <= length;)
        {
            if (BodyAt(file, at, length) is not { } body)
            {
                // Each false start may claim much of the file as its body, which would take the square of its length.
                spareBytes -= file.Position - at;
                at = spareBytes >= 0
                    ? NextMarker(file, at + 1, length)
                    : throw new InputException(path, "found false starts of records all through it, expected a capture's journal");
                continue;
            }

            int noteEnd = sizeof(int) + BinaryPrimitives.ReadInt32LittleEndian(body);
            yield return (body.AsMemory(sizeof(int)..noteEnd), body.AsMemory(noteEnd), at - wholeUntil);
            wholeUntil = at += HeadBytes + body.Length;
        }
    }

    private static byte[]? BodyAt(Stream file, long at, long length)
    {
        Span<byte> head = stackalloc byte[HeadBytes];
        file.Position = at;
        file.ReadExactly(head);
        int bytes = BinaryPrimitives.ReadInt32LittleEndian(head[4..]);
        if (!head.StartsWith(Marker) || bytes is < sizeof(int) or > MaxBodyBytes || at + HeadBytes + bytes > length)
        {
            return null;
        }

        var body = new byte[bytes];
        file.ReadExactly(body);
        return
            Crc32.HashToUInt32(body) == BinaryPrimitives.ReadUInt32LittleEndian(head[8..])
            && BinaryPrimitives.ReadUInt32LittleEndian(body) <= bytes - sizeof(int)
            ? body
            : null;
    }

    private static long NextMarker(Stream file, long from, long length)
    {
        var window = new byte[SearchBytes];
        for (; from + HeadBytes <= length; from += SearchBytes - Marker.Length)
        {
            file.Position = from;
            int count = file.ReadAtLeast(window, window.Length, throwOnEndOfStream: false);
            if (window.AsSpan(0, count).IndexOf(Marker) is var found and >= 0)
            {
                return from + found;
            }
        }

        return length;
    }
}
