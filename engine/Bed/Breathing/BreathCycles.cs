using System.Runtime.Intrinsics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Breathing;

/// <summary>One breath, from a peak to the next or from a trough to the next. Using both makes the polarity irrelevant.</summary>
/// <param name="Time">When.</param>
/// <param name="Depth">The smaller of its two swings, in the signal's unit.</param>
/// <param name="FromTrough">Whether it starts at a trough.</param>
/// <param name="IsClear">Whether it stands above the noise and is of a likely length.</param>
internal readonly record struct BreathCycle(Interval Time, float Depth, bool FromTrough, bool IsClear);

/// <summary>Cuts a window of band-passed breathing into the breaths that overlap its epoch.</summary>
/// <param name="wave">The window.</param>
/// <param name="narrow">The same in single precision.</param>
/// <param name="known">1 where it is known, and 0 where it is missing.</param>
internal sealed class BreathCycles(double[] wave, float[] narrow, double[] known)
{
    private const double RateHz = PiezoInput.SlowHz;

    // A turn of the wave needs this share of the usual depth. A clear breath lasts between these shares of the usual period.
    private const double MinSwingShare = 0.15;
    private const double MinDepthOverNoise = 2;
    private const double MinPeriodShare = 0.5;
    private const double MaxPeriodShare = 1.8;

    public BreathCycle[] Find(double fromS, double breathHz, double noise, Interval epoch)
    {
        var turns = Turns(Math.Max(MinSwingShare * UsualDepth(), noise));
        Span<double> timesS = stackalloc double[turns.Count];
        Span<BreathCycle> cycles = stackalloc BreathCycle[turns.Count];
        int count = 0;
        for (int turn = 0; turn < turns.Count; turn++)
        {
            int last = turns[turn];
            int sign = Math.Sign(wave[last] - wave[last - 1]);
            timesS[turn] = fromS + ((last + Vectors.PeakOffset(sign * wave[last - 1], sign * wave[last], sign * wave[last + 1])) / RateHz);
            if (turn >= 2 && new Interval(timesS[turn - 2], timesS[turn]) is var time && time.OverlapS(epoch) > 0)
            {
                var (first, middle) = (turns[turn - 2], turns[turn - 1]);
                double depth = Math.Min(Math.Abs(wave[first] - wave[middle]), Math.Abs(wave[last] - wave[middle]));
                double missing = last - first - Vectors.Total(known.AsSpan(first..last));
                bool isWhole = missing <= RateHz / 2 && known[first - 1] > 0 && known[last + 1] > 0;
                bool isLikely = depth > MinDepthOverNoise * noise && time.DurationS * breathHz is > MinPeriodShare and < MaxPeriodShare;
                cycles[count++] = new BreathCycle(time, (float)depth, wave[first] < wave[middle], isWhole && isLikely);
            }
        }

        return [.. cycles[..count]];
    }

    private double UsualDepth()
    {
        const int tapered = 64;
        Span<float> sizes = stackalloc float[wave.Length - (2 * tapered)];
        Singles.Narrow(known.AsSpan(tapered, sizes.Length), sizes);
        var eights = Singles.Of(sizes);
        for (int i = 0; i < eights.Length; i++)
        {
            eights[i] = Vector256.Abs(Singles.Read(narrow.AsSpan(tapered))[i]) | Vector256.IsZero(eights[i]);
        }

        return Math.Sqrt(2) * 2 * QuickQuantile.Of(sizes, 0.5);
    }

    // Peaks and troughs in turn, each confirmed once the signal has come back by the given swing.
    private List<int> Turns(double swing)
    {
        List<int> turns = [];
        int high = 1;
        int low = 1;
        var (highest, lowest, direction) = (wave[1], wave[1], 0);
        for (int i = 2; i < wave.Length - 1; i++)
        {
            double value = wave[i];

            // Arithmetic, since a branch would be mispredicted at each turn.
            high += (i - high) & -(value > highest ? 1 : 0);
            low += (i - low) & -(value < lowest ? 1 : 0);
            (highest, lowest) = (double.MaxNative(highest, value), double.MinNative(lowest, value));
            if (direction >= 0 && highest - value > swing)
            {
                turns.Add(high);
                (direction, low, lowest) = (-1, i, value);
            }
            else if (direction <= 0 && value - lowest > swing)
            {
                turns.Add(low);
                (direction, high, highest) = (1, i, value);
            }
        }

        return turns;
    }
}
