using System.Buffers.Binary;

namespace SleepBench.Hil.Protocol;

/// <summary>0x32: the rate, a counter, both gains, then left and right samples in turn.</summary>
internal readonly ref struct PiezoPacket(ReadOnlySpan<byte> payload)
{
    public const int HeaderBytes = 14;
    public const int FewestPairs = 2;
    public const int MaxPairs = 60;

    /// <summary>Our extension, here and in tagged readings: a sample that the sensor lost.</summary>
    public const ushort Missing = ushort.MaxValue;

    private readonly ReadOnlySpan<byte> payload = payload;

    public int Pairs => Math.Max(0, payload.Length - HeaderBytes) / 4;

    public uint RateHz => payload.U32(2);

    public uint Counter => payload.U32(6);

    public (ushort Left, ushort Right) Gains => (payload.U16(10), payload.U16(12));

    public static Span<byte> Write(
        Span<byte> payload,
        int rateHz,
        uint counter,
        (ushort Left, ushort Right) gains,
        ReadOnlySpan<ushort> samples
    )
    {
        (payload[0], payload[1]) = ((byte)Opcode.Piezo, 2);
        BinaryPrimitives.WriteUInt32BigEndian(payload[2..], (uint)rateHz);
        BinaryPrimitives.WriteUInt32BigEndian(payload[6..], counter);
        BinaryPrimitives.WriteUInt16BigEndian(payload[10..], gains.Left);
        BinaryPrimitives.WriteUInt16BigEndian(payload[12..], gains.Right);
        for (int i = 0; i < samples.Length; i++)
        {
            BinaryPrimitives.WriteUInt16BigEndian(payload[(HeaderBytes + (2 * i))..], samples[i]);
        }

        return payload[..(HeaderBytes + (2 * samples.Length))];
    }

    public Span<float> Read(Span<float> samples)
    {
        samples = samples[..(2 * Pairs)];
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = payload.U16(HeaderBytes + (2 * i)) is var count and not Missing ? count : float.NaN;
        }

        return samples;
    }
}

/// <summary>The two payloads that end in entries of a tag and a reading: 0x33 with its counter, and 0xAF.</summary>
internal sealed record TaggedPacket(Opcode Opcode, int HeaderBytes, int Count, float CountsPerUnit)
{
    public const int CapacitanceHz = 2;

    public static TaggedPacket Capacitance { get; } = new(Opcode.Capacitance, 9, 6, 1);

    public static TaggedPacket Temperatures { get; } = new(Opcode.Temperatures, 2, 11, 100);

    public int Bytes => HeaderBytes + (3 * Count);

    public Span<byte> Write(Span<byte> payload, uint? counter, ReadOnlySpan<float> readings)
    {
        payload[..HeaderBytes].Clear();
        payload[0] = (byte)Opcode;
        if (counter is { } tick)
        {
            BinaryPrimitives.WriteUInt32BigEndian(payload[1..], tick);
        }

        for (int tag = 0; tag < Count; tag++)
        {
            payload[HeaderBytes + (3 * tag)] = (byte)tag;
            BinaryPrimitives.WriteUInt16BigEndian(payload[(HeaderBytes + (3 * tag) + 1)..], Quantise(readings[tag] * CountsPerUnit));
        }

        return payload[..Bytes];
    }

    public static ushort Quantise(double counts) =>
        double.IsFinite(counts) ? (ushort)Math.Clamp(Math.Round(counts), 0, PiezoPacket.Missing - 1) : PiezoPacket.Missing;

    /// <returns>Empty unless every tag is in its place.</returns>
    public Span<float> Read(ReadOnlySpan<byte> payload, Span<float> readings)
    {
        for (int tag = 0; tag < Count; tag++)
        {
            if (payload.Length < Bytes || payload[HeaderBytes + (3 * tag)] != tag)
            {
                return default;
            }

            readings[tag] = payload.U16(HeaderBytes + (3 * tag) + 1) is var count and not PiezoPacket.Missing
                ? count / CountsPerUnit
                : float.NaN;
        }

        return readings[..Count];
    }
}

/// <summary>0x60 to 0x62, our extension: a version, the rate, the piezo's counter, the scale, a count, then x, y and z in turn.</summary>
internal readonly ref struct MotionPacket(ReadOnlySpan<byte> payload)
{
    public const int HeaderBytes = 11;
    public const int MaxSamples = 40;
    private const byte Version = 1;
    private const short Missing = short.MinValue;

    private readonly ReadOnlySpan<byte> payload = payload;

    public bool IsWhole =>
        payload.Length >= HeaderBytes && payload[1] == Version && payload.Length >= Bytes && RateHz > 0 && payload.U16(8) > 0;

    public int RateHz => payload.U16(2);

    public uint Counter => payload.U32(4);

    public int Bytes => HeaderBytes + (6 * payload[10]);

    /// <summary>±4 g, or ±512 degrees a second.</summary>
    public static ushort CountsPerUnit(Opcode opcode) => opcode == Opcode.Gyroscope ? (ushort)64 : (ushort)8192;

    public static Span<byte> Write(Span<byte> payload, Opcode opcode, int rateHz, uint counter, ReadOnlySpan<float> samples)
    {
        (payload[0], payload[1], payload[10]) = ((byte)opcode, Version, (byte)(samples.Length / 3));
        BinaryPrimitives.WriteUInt16BigEndian(payload[2..], (ushort)rateHz);
        BinaryPrimitives.WriteUInt32BigEndian(payload[4..], counter);
        BinaryPrimitives.WriteUInt16BigEndian(payload[8..], CountsPerUnit(opcode));
        for (int i = 0; i < samples.Length; i++)
        {
            BinaryPrimitives.WriteInt16BigEndian(
                payload[(HeaderBytes + (2 * i))..],
                float.IsFinite(samples[i])
                    ? (short)Math.Clamp(MathF.Round(samples[i] * CountsPerUnit(opcode)), -short.MaxValue, short.MaxValue)
                    : Missing
            );
        }

        return payload[..(HeaderBytes + (2 * samples.Length))];
    }

    public Span<float> Read(Span<float> samples)
    {
        samples = samples[..(3 * payload[10])];
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = (short)payload.U16(HeaderBytes + (2 * i)) is var count and not Missing ? count / (float)payload.U16(8) : float.NaN;
        }

        return samples;
    }
}

/// <summary>
/// 0x63, our extension for sensors that no board has: the channel, the number of its first sample, a count, then 32-bit floats.
/// </summary>
internal readonly ref struct AnyChannelPacket(ReadOnlySpan<byte> payload)
{
    public const int HeaderBytes = 7;
    public const int MaxSamples = 60;

    private readonly ReadOnlySpan<byte> payload = payload;

    public bool IsWhole => payload.Length >= HeaderBytes && payload.Length >= Bytes;

    public int Channel => payload[1];

    public uint FirstSample => payload.U32(2);

    public int Bytes => HeaderBytes + (4 * payload[6]);

    public static Span<byte> Write(Span<byte> payload, int channel, long firstSample, ReadOnlySpan<float> samples)
    {
        (payload[0], payload[1], payload[6]) = ((byte)Opcode.AnyChannel, (byte)channel, (byte)samples.Length);
        BinaryPrimitives.WriteUInt32BigEndian(payload[2..], (uint)firstSample);
        for (int i = 0; i < samples.Length; i++)
        {
            BinaryPrimitives.WriteSingleBigEndian(payload[(HeaderBytes + (4 * i))..], samples[i]);
        }

        return payload[..(HeaderBytes + (4 * samples.Length))];
    }

    public Span<float> Read(Span<float> samples)
    {
        samples = samples[..payload[6]];
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = BinaryPrimitives.ReadSingleBigEndian(payload[(HeaderBytes + (4 * i))..]);
        }

        return samples;
    }
}
