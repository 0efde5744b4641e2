namespace SleepBench.Hil.Protocol;

internal enum Dialect
{
    /// <summary>No escaping, so the start byte may appear inside a frame.</summary>
    Plain,

    /// <summary>7E and 7D after the start byte are escaped as in HDLC.</summary>
    Stuffed,
}

/// <summary>A frame is 7E, the payload's length, the payload, and its CRC-16/AUG-CCITT with the high byte first.</summary>
internal static class Frames
{
    public const byte Start = 0x7E;
    public const byte Escape = 0x7D;
    public const byte EscapeFlip = 0x20;
    public const int LongestPayload = 255;
    public const int Overhead = 4;
    public const int LongestFrame = 2 * (LongestPayload + Overhead);

    private static readonly ushort[] CrcOfByte =
    [
        .. Enumerable
            .Range(0, 256)
            .Select(value =>
                (ushort)Enumerable.Range(0, 8).Aggregate(value << 8, (crc, _) => (crc << 1) ^ ((crc & 0x8000) == 0 ? 0 : 0x1021))
            ),
    ];

    public static Dialect Other(this Dialect dialect) => dialect == Dialect.Plain ? Dialect.Stuffed : Dialect.Plain;

    public static ushort Crc(ReadOnlySpan<byte> payload)
    {
        ushort crc = 0x1D0F;
        foreach (byte value in payload)
        {
            crc = (ushort)((crc << 8) ^ CrcOfByte[(crc >> 8) ^ value]);
        }

        return crc;
    }

    /// <returns>The part of <paramref name="frame"/> that was filled.</returns>
    public static Span<byte> Encode(ReadOnlySpan<byte> payload, Dialect dialect, Span<byte> frame)
    {
        ArgumentOutOfRangeException.ThrowIfZero(payload.Length);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(payload.Length, LongestPayload);
        ushort crc = Crc(payload);
        frame[0] = Start;
        int length = Append([(byte)payload.Length], dialect, frame, 1);
        length = Append(payload, dialect, frame, length);
        return frame[..Append([(byte)(crc >> 8), (byte)crc], dialect, frame, length)];
    }

    private static int Append(ReadOnlySpan<byte> bytes, Dialect dialect, Span<byte> frame, int length)
    {
        while (dialect == Dialect.Stuffed && bytes.IndexOfAny(Start, Escape) is var special and >= 0)
        {
            bytes[..special].CopyTo(frame[length..]);
            length += special;
            frame[length++] = Escape;
            frame[length++] = (byte)(bytes[special] ^ EscapeFlip);
            bytes = bytes[(special + 1)..];
        }

        bytes.CopyTo(frame[length..]);
        return length + bytes.Length;
    }
}
