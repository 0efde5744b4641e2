using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>
/// Reduces a slow channel to a mean for each tick. With a low-pass corner it splits the channel first: the mean is of the slow part,
/// and the power is of the rest. A tick with no samples is NaN, unless the channel is too slow to have one in each.
/// </summary>
internal sealed class TickReducer(double rateHz, double tickS, double? lowPassHz = null)
{
    private readonly bool splits = lowPassHz is not null;
    private Biquad filter = lowPassHz is { } corner ? Butterworth.FirstOrderLowPass(corner, rateHz) : default;
    private double origin = double.NaN;
    private double sum;
    private double squares;
    private int known;
    private long count;
    private long tickEnd = EndOf(0, tickS * rateHz);

    public SampleQueue<double> Means { get; } = new();

    public SampleQueue<double> Powers { get; } = new();

    public void Write(ReadOnlySpan<float> samples)
    {
        while (!samples.IsEmpty)
        {
            int length = (int)Math.Min(samples.Length, Math.Max(1, tickEnd - count));
            Add(samples[..length]);
            samples = samples[length..];
            if ((count += length) >= tickEnd)
            {
                for (; count >= tickEnd; tickEnd = EndOf(Means.Count, tickS * rateHz))
                {
                    Means.Add(sum / known);
                    Powers.Add(squares / known);
                }

                sum = squares = known = 0;
                filter.FlushTiny();
            }
        }
    }

    public double Mean(long tick) => tick < Means.Count ? Means.Slice(tick, 1)[0] : double.NaN;

    public double Power(long tick) => tick < Powers.Count ? Powers.Slice(tick, 1)[0] : double.NaN;

    public void Release(long beforeTick)
    {
        Means.Release(beforeTick);
        Powers.Release(beforeTick);
    }

    private static long EndOf(long tick, double samplesEach) =>
        double.ConvertToIntegerNative<long>(Math.Ceiling(((tick + 1) * samplesEach) - 1e-6));

    // Working on copies keeps the states in registers.
    private void Add(ReadOnlySpan<float> samples)
    {
        var (lowPass, total, power, start, finite) = (filter, sum, squares, origin, known);
        foreach (float sample in samples)
        {
            if (float.IsFinite(sample))
            {
                double slow = sample;
                if (splits)
                {
                    start = double.IsNaN(start) ? sample : start;
                    slow = start + lowPass.Next(sample - start);
                    power += (sample - slow) * (sample - slow);
                }

                total += slow;
                finite++;
            }
        }

        (filter, sum, squares, origin, known) = (lowPass, total, power, start, finite);
    }
}
