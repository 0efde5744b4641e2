using SleepBench.Recordings.Storage;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// Axivity's CWA from the AX3 and AX6, after Open Movement's <c>Docs/ax3/cwa.h</c>. The gyroscope, light and temperature are not read.
/// </summary>
internal static class CwaFile
{
    private const int BlockBytes = 512;
    private const int SamplesAt = 30;
    private const int SampleBytes = 480;

    private static ReadOnlySpan<byte> BlockMark => [(byte)'A', (byte)'X', 0xFC, 0x01];

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        // Every block states its own format, so the blocks are worth reading behind a damaged header.
        if (head is not [(byte)'M', (byte)'D', 0xFC, _, ..] && !(head.Length > 1024 && head[1024..].StartsWith(BlockMark)))
        {
            return null;
        }

        double rateHz = Packets(path, new Losses(), options.Cancellation).Select(packet => packet.RateHz).FirstOrDefault();
        return rateHz == 0
            ? throw new InputException(path, "found a CWA header but no whole block of samples with a right checksum")
            : RawRecording.Open(
                path,
                options,
                new RawDevice("cwa", rateHz, (losses, cancellation) => Blocks(path, rateHz, losses, cancellation))
            );
    }

    private static IEnumerable<RawBlock> Blocks(string path, double rateHz, Losses losses, CancellationToken cancellation)
    {
        uint? expected = null;
        foreach (var packet in Packets(path, losses, cancellation))
        {
            if (packet.RateHz != rateHz)
            {
                losses.Skip("block", "at another sample rate");
                continue;
            }

            yield return new RawBlock(packet.StartS, packet.Xyz, packet.Sequence == expected ? Seam.Joined : Seam.Missing);
            expected = unchecked(packet.Sequence + 1);
        }
    }

    private static IEnumerable<Packet> Packets(string path, Losses losses, CancellationToken cancellation)
    {
        using var window = new ByteWindow(InputFile.Open(path), path, losses, cancellation);
        window.Skip(window.Peek(window.Peek(4) is [(byte)'M', (byte)'D', 0xFC, 0xFF] ? 1 << 16 : 1024).Length);
        bool inStep = true;
        while (window.Peek(BlockBytes) is { Length: > 0 } bytes)
        {
            var packet = bytes.Length == BlockBytes && bytes.StartsWith(BlockMark) ? Decode(bytes) : null;

            // Searching for the next mark finds the blocks again after bytes were lost or added.
            int next = packet is not null ? BlockBytes : bytes[1..].IndexOf(BlockMark) + 1;
            next =
                next > 0 ? next
                : bytes.Length == BlockBytes ? BlockBytes - BlockMark.Length
                : bytes.Length;
            if (packet is null && (bytes.StartsWith(BlockMark) || (inStep && bytes[..next].ContainsAnyExcept((byte)0, (byte)0xFF))))
            {
                losses.Skip("block", bytes.Length < BlockBytes ? "cut short at the end" : "with a wrong checksum, time or format");
            }

            window.Skip(next);
            inStep = packet is not null;
            if (packet is not null)
            {
                yield return packet;
            }
        }
    }

    private static Packet? Decode(ReadOnlySpan<byte> block)
    {
        int sum = 0;
        for (int i = 0; i < BlockBytes; i += 2)
        {
            sum += ReadUInt16LittleEndian(block[i..]);
        }

        int axes = block[25] >> 4,
            count = ReadUInt16LittleEndian(block[28..]);
        int size = (axes, block[25] & 15) switch
        {
            (3, 0) => 4,
            (3 or 6 or 9, 2) => 2 * axes,
            _ => 0,
        };
        if (
            (ushort)sum != 0
            || size == 0
            || count * size > SampleBytes
            || block[24] == 0
            || WholeSeconds(ReadUInt32LittleEndian(block[14..])) is not { } wholeS
        )
        {
            return null;
        }

        // The device moved the offset back by the whole samples in the fraction, for readers that know of no fraction.
        double rateHz = 3200.0 / (1 << (15 - (block[24] & 15)));
        int fractional = ReadUInt16LittleEndian(block[4..]);
        double fractionS = fractional >= 0x8000 ? (fractional & 0x7FFF) / 32768.0 : 0;
        double stampedSample = ReadInt16LittleEndian(block[26..]) + Math.Floor(fractionS * Math.Floor(rateHz));
        float unitG = 1f / (256 << (size == 4 ? 0 : block[19] >> 5));
        var xyz = new float[3 * count];
        for (int i = 0; i < count; i++)
        {
            var sample = block.Slice(SamplesAt + (i * size), size);
            for (int axis = 0; axis < 3; axis++)
            {
                // With a gyroscope, its three axes come first.
                xyz[(3 * i) + axis] =
                    unitG
                    * (
                        size == 4
                            ? Unpack(ReadUInt32LittleEndian(sample), axis)
                            : ReadInt16LittleEndian(sample[((axes > 3 ? 6 : 0) + (2 * axis))..])
                    );
            }
        }

        return new Packet(ReadUInt32LittleEndian(block[10..]), wholeS + fractionS - (stampedSample / rateHz), rateHz, xyz);
    }

    // Three signed 10-bit values under a shared 2-bit exponent.
    private static int Unpack(uint packed, int axis) => (int)(packed << (22 - (10 * axis))) >> 22 << (int)(packed >> 30);

    private static double? WholeSeconds(uint stamp)
    {
        int Bits(int from, int length) => (int)(stamp >> from) & ((1 << length) - 1);
        var (year, month, day, hour, minute, second) = (2000 + Bits(26, 6), Bits(22, 4), Bits(17, 5), Bits(12, 5), Bits(6, 6), Bits(0, 6));
        return month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month) && hour < 24 && minute < 60 && second < 60
            ? DeviceClock.Seconds(new DateTime(year, month, day, hour, minute, second))
            : null;
    }

    private sealed record Packet(uint Sequence, double StartS, double RateHz, float[] Xyz);
}
