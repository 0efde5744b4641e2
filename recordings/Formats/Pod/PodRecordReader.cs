using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Pod;

/// <summary>
/// The whole records of one file. A <c>.RAW</c> file is a run of CBOR envelopes, <c>{"seq": n, "data": bytes}</c>, each holding
/// any number of records; newer firmware publishes the same records bare. Eight Sleep documents neither, so this follows captures.
/// </summary>
internal sealed class PodRecordReader(string path) : IDisposable
{
    public const int MaxEnvelopeBytes = 1_000_000;

    private const int LongestHeaderBytes = 28;
    private const int LookAheadBytes = MaxEnvelopeBytes + (2 * LongestHeaderBytes);

    private readonly Stream stream = InputFile.Open(path);
    private byte[] buffer = new byte[1 << 16];
    private int start;
    private int end;
    private bool isAtEnd;

    /// <summary>Bytes that were neither padding nor part of a whole record.</summary>
    public long LostBytes { get; private set; }

    /// <summary>Whether an envelope or the compressed data ended before it should.</summary>
    public bool IsCutShort { get; private set; }

    // The first byte alone is common among samples.
    private static ReadOnlySpan<byte> EnvelopeMark => [0xA2, 0x63, (byte)'s', (byte)'e', (byte)'q'];

    private ReadOnlySpan<byte> Waiting => buffer.AsSpan(start, end - start);

    public static bool HasEnvelope(ReadOnlySpan<byte> bytes) => NextEnvelope(bytes) >= 0;

    public static bool StartsBare(ReadOnlySpan<byte> head) =>
        head.TrimStart((byte)0) is [var first, >= 0x61 and <= 0x77, ..]
        && PodRecord.StartsMap(first)
        && head.IndexOf(PodRecord.TypeKey) >= 0
        && head.IndexOf("bts"u8) >= 0
        && !HasEnvelope(head);

    public IEnumerable<PodRecord> Records(CancellationToken cancellation)
    {
        Fill();
        bool isBare = StartsBare(Waiting[..Math.Min(Waiting.Length, 4096)]);
        for (; start < end; Fill())
        {
            cancellation.ThrowIfCancellationRequested();
            if (buffer[start] == 0)
            {
                start += Waiting.IndexOfAnyExcept((byte)0) is var next and >= 0 ? next : Waiting.Length;
                continue;
            }

            foreach (var record in isBare ? TakeRecord(end) : TakeEnvelope())
            {
                yield return record;
            }
        }
    }

    public void Dispose() => stream.Dispose();

    /// <summary>The lengths of the header and the data of an envelope that starts here.</summary>
    private static (int Header, ulong Data)? EnvelopeAt(ReadOnlySpan<byte> bytes)
    {
        int at = EnvelopeMark.Length;
        if (!bytes.StartsWith(EnvelopeMark) || Argument(bytes, ref at, majorType: 0) is null || !bytes[at..].StartsWith("ddata"u8))
        {
            return null;
        }

        at += "ddata"u8.Length;
        return Argument(bytes, ref at, majorType: 2) is { } length ? (at, length) : null;
    }

    // RFC 8949's head of an item, in any width: the firmware does not use the shortest.
    private static ulong? Argument(ReadOnlySpan<byte> bytes, ref int at, int majorType)
    {
        if (at >= bytes.Length || bytes[at] >> 5 != majorType || (bytes[at] & 31) > 27)
        {
            return null;
        }

        int small = bytes[at++] & 31;
        int width = small < 24 ? 0 : 1 << (small - 24);
        if (at + width > bytes.Length)
        {
            return null;
        }

        ulong value = small < 24 ? (ulong)small : 0;
        for (; width > 0; width--)
        {
            value = (value << 8) | bytes[at++];
        }

        return value;
    }

    private static int NextEnvelope(ReadOnlySpan<byte> bytes)
    {
        for (int at = 0; bytes[at..].IndexOf(EnvelopeMark) is var found and >= 0; at += found + 1)
        {
            if (EnvelopeAt(bytes[(at + found)..]) is not null)
            {
                return at + found;
            }
        }

        return -1;
    }

    /// <summary>Where a later map opens with a type and then a time; 0 if none does.</summary>
    private static int NextRecord(ReadOnlySpan<byte> bytes)
    {
        for (int at = Math.Min(2, bytes.Length); bytes[at..].IndexOf(PodRecord.TypeKey) is var found and >= 0; at += found + 1)
        {
            if (
                PodRecord.StartsMap(bytes[at + found - 1])
                && bytes[(at + found + PodRecord.TypeKey.Length)..] is [>= 0x60 and <= 0x77 and var name, .. var rest]
                && rest[Math.Min(rest.Length, name & 31)..].StartsWith("bts"u8)
            )
            {
                return at + found - 1;
            }
        }

        return 0;
    }

    private List<PodRecord> TakeEnvelope()
    {
        if (EnvelopeAt(Waiting) is not (var header, var stated and <= MaxEnvelopeBytes))
        {
            LoseUpTo(NextEnvelope(Waiting[1..]) + 1);
            return [];
        }

        // An envelope that was cut, and followed by others, would otherwise pass their bytes off as its samples.
        int length = header + (int)stated;
        int next = NextEnvelope(Waiting[1..Math.Min(Waiting.Length, length + LongestHeaderBytes)]) + 1;
        int dataEnd = start + Math.Min(length, next > 0 ? next : Waiting.Length);
        IsCutShort |= dataEnd - start < length;
        start = Math.Min(dataEnd, start + header);
        List<PodRecord> records = [];
        while (start < dataEnd)
        {
            records.AddRange(TakeRecord(dataEnd));
        }

        return records;
    }

    private List<PodRecord> TakeRecord(int limit)
    {
        // Stopping at the next record keeps a cut one from borrowing its bytes, and damage from being read twice.
        int next = NextRecord(buffer.AsSpan(start..limit));
        var bytes = buffer.AsMemory(start, Math.Min(MaxEnvelopeBytes, next > 0 ? next : limit - start));
        if (PodRecord.TryDecode(bytes, out int length) is { } record)
        {
            start += length;
            return [record];
        }

        LoseUpTo(length > 0 ? length : bytes.Length);
        return [];
    }

    // With nothing found, the last bytes stay, since they may be the start of something that is not yet read.
    private void LoseUpTo(int found)
    {
        int count =
            found > 0 ? found
            : isAtEnd ? Waiting.Length
            : Waiting.Length - (2 * LongestHeaderBytes);
        LostBytes += Waiting[..count].TrimEnd((byte)0).Length;
        start += count;
    }

    private void Fill()
    {
        if (isAtEnd || end - start >= LookAheadBytes)
        {
            return;
        }

        Waiting.CopyTo(buffer);
        (start, end) = (0, end - start);
        while (!isAtEnd && end < 2 * LookAheadBytes)
        {
            if (end == buffer.Length)
            {
                Array.Resize(ref buffer, 2 * LookAheadBytes);
            }

            int count = InputFile.Guard(path, ReadSome);
            (end, isAtEnd) = (end + count, count == 0);
        }
    }

    private int ReadSome()
    {
        try
        {
            return stream.Read(buffer, end, Math.Min(1 << 16, buffer.Length - end));
        }
        catch (InvalidDataException)
        {
            IsCutShort = true;
            return 0;
        }
    }
}
