using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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
    private const int DrawnLength = 24 * Length;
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
    private readonly float[] samples = new float[Length];

    // Neighbouring windows share most of their samples, so a longer stretch is drawn at once, with the time that intervals fill up to each.
    private readonly double[] drawn = new double[DrawnLength];
    private readonly double[] filledBeforeS = new double[DrawnLength];
    private double drawnFromS = double.NaN;

    /// <summary>The density in ms² a hertz; null if no segment can be used.</summary>
    public double[]? Density(Interval window)
    {
        Span<float> sums = stackalloc float[Length];
        int segments = Math.Max(1, (int)(2 * window.DurationS / SegmentS) - 1);
        double firstS = window.MiddleS - ((segments + 1) * SegmentS / 4);
        double place = (firstS - drawnFromS) * RateHz;
        if (!(place >= 0 && place + ((segments + 1) * Length / 2) < DrawnLength && double.IsInteger(place)))
        {
            Draw(firstS);
            place = 0;
        }

        int used = 0;
        for (int segment = 0; segment < segments; segment++)
        {
            if (Sample((int)place + (segment * Length / 2)))
            {
                used++;
                spectrum.Of(samples).Powers(samples);
                for (int i = 0; i < Length / Singles.Lanes; i++)
                {
                    Singles.Of(sums)[i] += Singles.Read(samples)[i];
                }
            }
        }

        Singles.Scale(sums, (float)(2 / (RateHz * TaperPower * Length * used)));
        var density = new double[Length];
        Singles.Widen(sums, density);
        return used == 0 ? null : density;
    }

    public double PowerMs2(double[]? density, double lowHz, double highHz) =>
        density is null ? double.NaN : Vectors.Total(density.AsSpan(spectrum.BinOf(lowHz)..spectrum.BinOf(highHz))) * spectrum.BinHz;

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
        int peak = lowest + Vectors.IndexOfMax(density.AsSpan(lowest..highest));
        double[] around = density[(peak - reach)..(peak + reach + 1)];

        double below = density[(int)(BelowFromRatio * peak)..(int)(BelowToRatio * peak)].Average();
        return
            around.Average() > (peak < spectrum.BinOf(SlowBreathHz) ? SlowPeakProminence : 1) * below
            && around.Sum() > MinPeakShare * Vectors.Total(density.AsSpan((lowest - 2)..highest))
            && around.Sum() * spectrum.BinHz > MinPeakPowerMs2
            ? 60 * spectrum.BinHz * (peak - reach + (around.Select((power, index) => power * index).Sum() / around.Sum()))
            : double.NaN;
    }

    private bool Sample(int place)
    {
        if (filledBeforeS[place + Length] - filledBeforeS[place] < MinFilledShare * SegmentS)
        {
            return false;
        }

        var own = drawn.AsSpan(place, Length);
        var mean = Vector256.Create(Vectors.LongDot(own, taper) / (TaperMean * Length));
        var eights = Singles.Of(samples);
        for (int i = 0; i < eights.Length; i++)
        {
            var lower = (Lanes.Read(own)[2 * i] - mean) * Lanes.Read(taper)[2 * i];
            eights[i] = Vector256.Narrow(lower, (Lanes.Read(own)[(2 * i) + 1] - mean) * Lanes.Read(taper)[(2 * i) + 1]);
        }

        return true;
    }

    private void Draw(double fromS)
    {
        drawnFromS = fromS;
        var all = CollectionsMarshal.AsSpan(normal);
        int next = Sorted.CountBefore(normal, fromS, one => one.TimeS);
        double filledS = 0;
        for (int i = 0; i < DrawnLength && !all.IsEmpty; i++)
        {
            double timeS = fromS + (i / RateHz);
            for (; next < all.Length && all[next].TimeS < timeS; next++)
            {
                filledS += all[next].LengthS;
            }

            var (before, after) = (all[Math.Max(0, next - 1)], all[Math.Min(next, all.Length - 1)]);
            double share = double.ClampNative((timeS - before.TimeS) / (after.TimeS + 1e-9 - before.TimeS), 0, 1);
            (drawn[i], filledBeforeS[i]) = (1000 * Linear.Between(before.LengthS, after.LengthS, share), filledS);
        }
    }
}
