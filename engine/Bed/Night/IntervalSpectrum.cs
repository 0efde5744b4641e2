using System.Runtime.InteropServices;
using SleepBench.Engine.Bed.Cardiac;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>
/// Welch's spectrum of the beat intervals, drawn straight from beat to beat at 2 Hz, in Hann segments of 64 s that overlap by half.
/// Segments that are mostly gap are left out.
/// </summary>
internal sealed class IntervalSpectrum(List<BeatInterval> normal)
{
    private const double RateHz = 2;
    private const int Length = 128;
    private const double SegmentS = Length / RateHz;

    private readonly Spectrum spectrum = new(2 * Length, RateHz);
    private readonly double[] taper = Spectrum.Hann(Length);
    private readonly double[] samples = new double[Length];

    /// <summary>The density in ms² a hertz; null if no segment can be used.</summary>
    public double[]? Density(Interval window)
    {
        var density = new double[Length];
        int segments = Math.Max(1, (int)(2 * window.DurationS / SegmentS) - 1);
        int used = 0;
        for (int segment = 0; segment < segments; segment++)
        {
            if (Sample(window.MiddleS + ((segment - ((segments + 1) / 2.0)) * SegmentS / 2)))
            {
                used++;
                spectrum.Of(samples, taper).Powers(samples);
                Vectors.AddScaled(density, samples, 2 / (RateHz * 0.375 * Length));
            }
        }

        return used == 0 ? null : Array.ConvertAll(density, sum => sum / used);
    }

    public double PowerMs2(double[]? density, double lowHz, double highHz) =>
        density is null ? double.NaN : density[spectrum.BinOf(lowHz)..spectrum.BinOf(highHz)].Sum() * spectrum.BinHz;

    /// <summary>The rate of the sinus arrhythmia, if one peak holds most of the power above the 0.1 Hz rhythm of the blood pressure.</summary>
    public double BreathingRateBpm(Interval window, double highHz)
    {
        if (Density(window) is not { } density)
        {
            return double.NaN;
        }

        const int reach = 5;
        int lowest = spectrum.BinOf(0.14);
        int highest = Math.Min(spectrum.BinOf(highHz), Length - reach - 1);
        int peak = Enumerable.Range(lowest, highest - lowest).MaxBy(bin => density[bin]);
        double[] around = density[(peak - reach)..(peak + reach + 1)];

        // The skirt of the slower rhythm must not pass for a peak.
        double below = density[(int)(0.55 * peak)..(int)(0.72 * peak)].Average();
        return
            around.Average() > (peak < spectrum.BinOf(0.18) ? 4 : 1) * below
            && around.Sum() > 0.6 * density[(lowest - 2)..highest].Sum()
            && around.Sum() * spectrum.BinHz > 25
            ? 60 * spectrum.BinHz * (peak - reach + (around.Select((power, index) => power * index).Sum() / around.Sum()))
            : double.NaN;
    }

    private bool Sample(double startS)
    {
        var all = CollectionsMarshal.AsSpan(normal);
        int next = Sorted.CountLeading(normal, one => one.TimeS < startS);
        double filledS = 0;
        foreach (var one in normal.Slice(new Interval(startS, startS + SegmentS), one => one.TimeS))
        {
            filledS += one.LengthS;
        }

        if (filledS < 0.7 * SegmentS)
        {
            return false;
        }

        for (int i = 0; i < Length; i++)
        {
            double timeS = startS + (i / RateHz);
            while (next < all.Length - 1 && all[next].TimeS < timeS)
            {
                next++;
            }

            var (before, after) = (all[Math.Max(0, next - 1)], all[next]);
            samples[i] =
                1000
                * Linear.Between(
                    before.LengthS,
                    after.LengthS,
                    double.ClampNative((timeS - before.TimeS) / (after.TimeS + 1e-9 - before.TimeS), 0, 1)
                );
        }

        double mean = Vectors.Dot(samples, taper) / (0.5 * Length);
        for (int i = 0; i < Length; i++)
        {
            samples[i] -= mean;
        }

        return true;
    }
}
