using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Motion;

/// <summary>
/// Reduces a slow channel to a mean for each tick. With a low-pass corner it splits the channel first: the mean is of the slow part,
/// and the power is of the rest. A tick with no samples is NaN, unless the channel is too slow to have one in each.
/// </summary>
internal sealed class TickReducer(double rateHz, double tickS, double? lowPassHz = null)
{
    private Biquad? lowPass = lowPassHz is { } corner ? Butterworth.FirstOrderLowPass(corner, rateHz) : null;
    private double origin = double.NaN;
    private double sum;
    private double squares;
    private int known;
    private long count;

    public SampleQueue Means { get; } = new();

    public SampleQueue Powers { get; } = new();

    public void Write(ReadOnlySpan<float> samples)
    {
        var filter = lowPass.GetValueOrDefault();
        double perTick = tickS * rateHz;
        foreach (float sample in samples)
        {
            if (float.IsFinite(sample))
            {
                origin = double.IsNaN(origin) ? sample : origin;
                double slow = lowPass is null ? sample : origin + filter.Next(sample - origin);
                sum += slow;
                squares += (sample - slow) * (sample - slow);
                known++;
            }

            if (++count >= ((Means.Count + 1) * perTick) - 1e-6)
            {
                while (count >= ((Means.Count + 1) * perTick) - 1e-6)
                {
                    Means.Add(sum / known);
                    Powers.Add(squares / known);
                }

                sum = squares = known = 0;
                filter.FlushTiny();
            }
        }

        lowPass = lowPass is null ? null : filter;
    }

    public double Mean(long tick) => tick < Means.Count ? Means.Slice(tick, 1)[0] : double.NaN;

    public double Power(long tick) => tick < Powers.Count ? Powers.Slice(tick, 1)[0] : double.NaN;

    public void Release(long beforeTick)
    {
        Means.Release(beforeTick);
        Powers.Release(beforeTick);
    }
}
