using System.Runtime.InteropServices;
using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Vitals;

/// <summary>
/// Welch's spectrum of the beat intervals, drawn straight from beat to beat at 2 Hz, in Hann segments of 64 s that overlap by half.
/// Segments that are mostly gap are left out.
/// </summary>
internal sealed class IntervalSpectrum(List<BeatInterval> normal)
{
    private const double RateHz = 2;
    private const int Length = 128;
    private const double SegmentS = Length / RateHz;
    private const double MinFilledShare = 0.7;

    // The mean and the mean square of a Hann taper.
    private const double TaperMean = 0.5;
    private const double TaperPower = 0.375;

    // The sinus arrhythmia is looked for above the blood pressure's rhythm, and must hold this share of the power there.
    private const double LowestBreathHz = 0.14;
    private const double MinPeakShare = 0.6;
    private const double MinPeakPowerMs2 = 25;

    // That rhythm's skirt must not pass for a peak, so a slow peak must stand this far over a band below it.
    private const double SlowBreathHz = 0.18;
    private const double SlowPeakProminence = 4;
    private const double BelowFromRatio = 0.55;
    private const double BelowToRatio = 0.72;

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
                Vectors.AddScaled(density, samples, 2 / (RateHz * TaperPower * Length));
            }
        }

        return used == 0 ? null : Array.ConvertAll(density, sum => sum / used);
    }

    public double PowerMs2(double[]? density, double lowHz, double highHz) =>
        density is null ? double.NaN : density[spectrum.BinOf(lowHz)..spectrum.BinOf(highHz)].Sum() * spectrum.BinHz;

    /// <summary>
    /// The rate of the sinus arrhythmia, if one peak holds most of the power above the 0.1 Hz rhythm of the blood pressure.
    /// </summary>
    public double BreathingRateBpm(Interval window, double highHz)
    {
        if (Density(window) is not { } density)
        {
            return double.NaN;
        }

        const int reach = 5;
        int lowest = spectrum.BinOf(LowestBreathHz);
        int highest = Math.Min(spectrum.BinOf(highHz), Length - reach - 1);
        int peak = Enumerable.Range(lowest, highest - lowest).MaxBy(bin => density[bin]);
        double[] around = density[(peak - reach)..(peak + reach + 1)];

        double below = density[(int)(BelowFromRatio * peak)..(int)(BelowToRatio * peak)].Average();
        return
            around.Average() > (peak < spectrum.BinOf(SlowBreathHz) ? SlowPeakProminence : 1) * below
            && around.Sum() > MinPeakShare * density[(lowest - 2)..highest].Sum()
            && around.Sum() * spectrum.BinHz > MinPeakPowerMs2
            ? 60 * spectrum.BinHz * (peak - reach + (around.Select((power, index) => power * index).Sum() / around.Sum()))
            : double.NaN;
    }

    private bool Sample(double startS)
    {
        var all = CollectionsMarshal.AsSpan(normal);
        int next = Sorted.CountBefore(normal, startS, one => one.TimeS);
        double filledS = 0;
        foreach (var one in normal.Slice(new Interval(startS, startS + SegmentS), one => one.TimeS))
        {
            filledS += one.LengthS;
        }

        if (filledS < MinFilledShare * SegmentS)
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

        double mean = Vectors.Dot(samples, taper) / (TaperMean * Length);
        for (int i = 0; i < Length; i++)
        {
            samples[i] -= mean;
        }

        return true;
    }
}
