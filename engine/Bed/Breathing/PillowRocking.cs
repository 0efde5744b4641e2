using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Breathing;

/// <summary>How the pillow moves at the rates of breathing, beyond what the frame does.</summary>
/// <param name="SwayG">The RMS of its strongest rhythm.</param>
/// <param name="NoiseG">What the sensor's noise alone would give.</param>
/// <param name="RateBpm">Of that rhythm.</param>
internal readonly record struct PillowEpoch(float SwayG, float NoiseG, float RateBpm)
{
    // A sensor whose noise alone reaches this could hide a head, and so never shows a still pillow.
    private const double StillG = 0.0003;
    private const double StillOverNoise = 3;
    private const float StuckG = 1e-6f;

    public bool IsStill => NoiseG > StuckG && SwayG < Math.Min(StillG, StillOverNoise * NoiseG);

    public bool Sways => NoiseG > StuckG && SwayG >= StillOverNoise * NoiseG;

    /// <summary>A jolt has every frequency in it, and so reads as noise.</summary>
    public bool IsCalm => NoiseG < StillG;
}

/// <summary>Measures whether a head rocks the pillow. What shakes the whole bed shows on the frame too, and is taken out.</summary>
internal sealed class PillowRocking
{
    private const int Ticks = Observations.EpochTicks;
    private const double SlowestHz = 0.09;
    private const double FastestHz = 0.7;

    // A breath wanders in rate by about this many bins of an epoch's spectrum.
    private const int RhythmBins = 3;

    private static readonly double[] Slope = [.. Enumerable.Range(0, Ticks).Select(tick => (double)tick)];

    private readonly TickWindow frame = new(Ticks);
    private readonly TickWindow pillow = new(Ticks);
    private readonly Spectrum spectrum = new(256, 1 / Observations.TickS);
    private readonly double[][] series = [.. Enumerable.Range(0, 8).Select(_ => new double[Ticks])];

    /// <summary>Null unless both sensors worked throughout the epoch.</summary>
    public PillowEpoch? Measure(ImuInput imu, long firstTick)
    {
        static bool ShowsGravity(TickWindow sensor) => Array.TrueForAll(sensor.Size, size => size > ImuInput.MinGravityG);
        if (!ShowsGravity(frame.Load(imu.Frame, firstTick)) || !ShowsGravity(pillow.Load(imu.Accelerometer, firstTick)))
        {
            return null;
        }

        // A constant and a slope, the frame's three axes, and the pillow's.
        Array.Fill(series[0], 1);
        Slope.CopyTo(series[1], 0);
        float[][] axes = [frame.X, frame.Y, frame.Z, pillow.X, pillow.Y, pillow.Z];
        for (int axis = 0; axis < axes.Length; axis++)
        {
            Singles.Widen(axes[axis], series[2 + axis]);
        }

        // Least squares, so the two sensors need not face the same way.
        for (int known = 0; known < series.Length - 3; known++)
        {
            double energy = Vectors.Energy(series[known]);
            for (int later = known + 1; later < series.Length && energy > 1e-18; later++)
            {
                Vectors.AddScaled(series[later], series[known], -Vectors.LongDot(series[later], series[known]) / energy);
            }
        }

        int first = spectrum.BinOf(SlowestHz);
        int bins = spectrum.BinOf(FastestHz) - first;
        Span<float> all = stackalloc float[Singles.Padded(first + bins)];
        Span<float> powers = stackalloc float[3 * bins];

        // The transform is padded to twice the length, so it has two bins for each of the epoch's.
        const int width = 2 * RhythmBins;
        var (strongest, from) = (0f, 0);
        for (int axis = 0; axis < 3; axis++)
        {
            spectrum.Of(series[5 + axis]).Powers(all);
            all.Slice(first, bins).CopyTo(powers[(axis * bins)..]);
            for (int bin = axis * bins; bin + width <= (axis + 1) * bins; bin++)
            {
                float power = 0;
                foreach (float own in powers.Slice(bin, width))
                {
                    power += own;
                }

                (strongest, from) = power > strongest ? (power, bin) : (strongest, from);
            }
        }

        int peak = strongest > 0 ? first + (from % bins) + Vectors.IndexOfMax(powers.Slice(from, width)) : 0;

        // The median of a noise's power is ln 2 of its mean.
        double noise = width * QuickQuantile.Of(powers, 0.5) / Math.Log(2);
        float InG(double power) => (float)(Math.Sqrt(power) / Ticks / pillow.Size[0]);
        return new PillowEpoch(InG(strongest), InG(noise), (float)(60 * peak * spectrum.BinHz));
    }
}
