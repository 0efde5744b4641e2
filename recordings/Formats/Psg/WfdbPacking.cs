using System.Buffers.Binary;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>How a WFDB signal format packs samples into bytes, after signal(5) in the WFDB Applications Guide.</summary>
/// <param name="Format">Its number in a header.</param>
/// <param name="Bits">The width of a sample.</param>
/// <param name="GroupSamples">How many samples share a group of bytes.</param>
/// <param name="GroupBytes">The size of that group.</param>
internal sealed record WfdbPacking(int Format, int Bits, int GroupSamples, int GroupBytes)
{
    public bool IsDifferences => Format == 8;

    /// <summary>The lowest value marks an invalid sample, in every format but that of differences.</summary>
    public long Invalid => IsDifferences ? long.MinValue : -(1L << (Bits - 1));

    public static WfdbPacking? Of(int format) =>
        format switch
        {
            8 or 80 => new(format, 8, 1, 1),
            16 or 61 or 160 => new(format, 16, 1, 2),
            24 => new(format, 24, 1, 3),
            32 => new(format, 32, 1, 4),
            212 => new(format, 12, 2, 3),
            310 or 311 => new(format, 10, 3, 4),
            _ => null,
        };

    /// <summary>The whole samples in this many bytes. A file may end inside a group.</summary>
    public long SamplesIn(long bytes) =>
        (bytes / GroupBytes * GroupSamples) + (Format == 310 ? bytes % GroupBytes / 2 : bytes % GroupBytes * 8 / Bits);

    /// <summary>Unpacks whole groups.</summary>
    public void Unpack(ReadOnlySpan<byte> bytes, Span<int> samples)
    {
        int spareBits = 32 - Bits;
        for (int first = 0; first < samples.Length; first += GroupSamples, bytes = bytes[GroupBytes..])
        {
            for (int place = 0; place < GroupSamples; place++)
            {
                samples[first + place] = LowBits(bytes, place) << spareBits >> spareBits;
            }
        }
    }

    private int LowBits(ReadOnlySpan<byte> group, int place) =>
        Format switch
        {
            8 => group[0],
            80 => group[0] - 128,
            16 => BinaryPrimitives.ReadInt16LittleEndian(group),
            61 => BinaryPrimitives.ReadInt16BigEndian(group),
            160 => BinaryPrimitives.ReadUInt16LittleEndian(group) - 32_768,
            24 => group[0] | (group[1] << 8) | (group[2] << 16),
            32 => BinaryPrimitives.ReadInt32LittleEndian(group),
            212 => place == 0 ? group[0] | (group[1] << 8) : group[2] | (group[1] >> 4 << 8),
            310 => place < 2 ? BinaryPrimitives.ReadUInt16LittleEndian(group[(2 * place)..]) >> 1 : (group[1] >> 3) | (group[3] >> 3 << 5),
            _ => BinaryPrimitives.ReadInt32LittleEndian(group) >> (10 * place),
        };
}
