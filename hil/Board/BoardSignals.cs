using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Hil.Board;

/// <summary>The last seconds of a recording, as a board's converters would sample it.</summary>
internal sealed class BoardSignals : ISignalSink
{
    public const ushort ZeroCounts = 32_768;

    /// <summary>A simulated heartbeat at the usual gain, which leaves room for 65 of them either way.</summary>
    public const double CountsPerBeat = 500;

    // A recording's unit is unknown. This SD leaves room for a sleeper who arrives later, and is 14 times an empty bed.
    private const double OpeningSdCounts = 250;
    private const double OpeningS = 60;

    private readonly List<float>[] samples;
    private readonly long[] released;
    private (double Zero, double Counts)[]? scales;

    public BoardSignals(IReadOnlyList<Channel> channels)
    {
        Map = new ChannelMap(channels);
        samples = [.. channels.Select(_ => new List<float>())];
        released = new long[channels.Count];
        scales = Map.Piezo.All(channel => channel < 0 || channels[channel].Unit == "beats")
            ? [(0, CountsPerBeat), (0, CountsPerBeat)]
            : null;
    }

    public ChannelMap Map { get; }

    public bool HasEnded { get; private set; }

    /// <summary>How far every channel has come; once they have ended, the longest.</summary>
    public double ReachedS { get; private set; }

    public bool IsScaled => scales is not null;

    public long ClippedSamples { get; private set; }

    public void Write(SignalChunk chunk)
    {
        samples[chunk.ChannelIndex].AddRange(chunk.Samples);
        ReachedS = Reaches().Min();
        scales ??= ReachedS >= OpeningS ? MeasureScales() : null;
    }

    public void End() => (HasEnded, ReachedS, scales) = (true, Reaches().Max(), scales ?? MeasureScales());

    public long Count(int channel) => released[channel] + samples[channel].Count;

    /// <summary>Before the start and after the end, the nearest sample.</summary>
    public float At(int channel, long sample) =>
        samples[channel] is { Count: > 0 } held ? held[(int)Math.Clamp(sample - released[channel], 0, held.Count - 1)] : float.NaN;

    public float Held(int channel, double timeS) => At(channel, (long)((timeS * Map.Channels[channel].RateHz) + 1e-6));

    public ushort Piezo(int side, long sample, int rateHz, int gain)
    {
        if (Map.Piezo[side] is not (>= 0 and var channel))
        {
            return ZeroCounts;
        }

        double step = Map.Channels[channel].RateHz / rateHz;
        double value = step > 1 ? Mean(channel, sample * step, step) : Between(channel, sample * step);
        double counts = ZeroCounts + ((value - scales![side].Zero) * scales[side].Counts * gain / Messages.UsualGain);
        ClippedSamples += counts is < -0.5 or > PiezoPacket.Missing - 0.5 ? 1 : 0;
        return TaggedPacket.Quantise(counts);
    }

    public void Release(double beforeS)
    {
        for (int channel = 0; channel < samples.Length; channel++)
        {
            long spent = Math.Min(samples[channel].Count - 1, (long)(beforeS * Map.Channels[channel].RateHz) - released[channel]);
            if (2 * spent > samples[channel].Count)
            {
                samples[channel].RemoveRange(0, (int)spent);
                released[channel] += spent;
            }
        }
    }

    private IEnumerable<double> Reaches() => Map.Channels.Select((channel, index) => channel.SecondsOf(Count(index)));

    private double Known(int channel, long sample) => At(channel, sample) is var value && value == int.MaxValue ? double.NaN : value;

    // Catmull-Rom interpolation.
    private double Between(int channel, double position)
    {
        long whole = (long)position;
        double t = position - whole;
        if (t == 0)
        {
            return Known(channel, whole);
        }

        var (a, b, c, d) = (Known(channel, whole - 1), Known(channel, whole), Known(channel, whole + 1), Known(channel, whole + 2));
        return b + (0.5 * t * (c - a + (t * ((2 * a) - (5 * b) + (4 * c) - d + (t * ((3 * (b - c)) + d - a))))));
    }

    // A triangular window over two output samples, in place of the filter that a converter has.
    private double Mean(int channel, double position, double step)
    {
        var (sum, weights) = (0.0, 0.0);
        for (long sample = (long)Math.Floor(position - step) + 1; sample < position + step; sample++)
        {
            double weight = step - Math.Abs(sample - position);
            (sum, weights) = (sum + (weight * Known(channel, sample)), weights + weight);
        }

        return sum / weights;
    }

    // Both sides get one scale, since their ratio tells whose heart it is. What already fits the converter, as a capture does, stays as it
    // is.
    private (double Zero, double Counts)[] MeasureScales()
    {
        double[][] sides =
        [
            .. Map.Piezo.Select(channel =>
                channel < 0
                    ? []
                    : Enumerable
                        .Range(0, (int)Math.Min(Count(channel), OpeningS * Map.Channels[channel].RateHz))
                        .Select(sample => Known(channel, sample))
                        .Where(double.IsFinite)
                        .ToArray()
            ),
        ];
        double[] means = Array.ConvertAll(sides, side => side.DefaultIfEmpty().Average());
        double sd = sides
            .Zip(means, (side, mean) => Math.Sqrt(side.DefaultIfEmpty(mean).Average(value => (value - mean) * (value - mean))))
            .Max();
        return sides.All(side => side.All(value => double.IsInteger(value) && value is >= 0 and < PiezoPacket.Missing))
            ? [(ZeroCounts, 1), (ZeroCounts, 1)]
            : Array.ConvertAll(means, mean => (mean, sd > 0 ? OpeningSdCounts / sd : CountsPerBeat));
    }
}
