using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Engine.Dsp;

/// <summary>Span arithmetic in four fixed lanes, so that sums come out the same whatever vectors the processor has.</summary>
internal static class Vectors
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var lefts = MemoryMarshal.Cast<double, Vector256<double>>(left);
        var rights = MemoryMarshal.Cast<double, Vector256<double>>(right[..left.Length])[..lefts.Length];
        var lanes = Vector256<double>.Zero;
        for (int i = 0; i < lefts.Length; i++)
        {
            lanes += lefts[i] * rights[i];
        }

        double sum = Sum(lanes);
        for (int i = 4 * lefts.Length; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Vector256<double> lanes) => lanes[0] + lanes[1] + (lanes[2] + lanes[3]);

    /// <summary>As <see cref="Dot"/>, but in sixteen lanes, which is quicker from about fifty values on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double LongDot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        ref double lefts = ref MemoryMarshal.GetReference(left);
        ref double rights = ref MemoryMarshal.GetReference(right[..left.Length]);
        Vector256<double> a = default,
            b = default,
            c = default,
            d = default;
        int whole = left.Length & ~15;
        for (nuint i = 0; i < (nuint)whole; i += 16)
        {
            a += Vector256.LoadUnsafe(ref lefts, i) * Vector256.LoadUnsafe(ref rights, i);
            b += Vector256.LoadUnsafe(ref lefts, i + 4) * Vector256.LoadUnsafe(ref rights, i + 4);
            c += Vector256.LoadUnsafe(ref lefts, i + 8) * Vector256.LoadUnsafe(ref rights, i + 8);
            d += Vector256.LoadUnsafe(ref lefts, i + 12) * Vector256.LoadUnsafe(ref rights, i + 12);
        }

        a += b + (c + d);
        var halves = a.GetLower() + a.GetUpper();
        return halves[0] + halves[1] + (whole == left.Length ? 0 : Dot(left[whole..], right[whole..]));
    }

    public static double Energy(ReadOnlySpan<double> values) => values.Length < 64 ? Dot(values, values) : LongDot(values, values);

    /// <summary>The first place of the largest value. NaN counts as the smallest.</summary>
    public static int IndexOfMax<T>(ReadOnlySpan<T> values)
        where T : IComparable<T>
    {
        int best = 0;
        for (int i = 1; i < values.Length; i++)
        {
            best = values[i].CompareTo(values[best]) > 0 ? i : best;
        }

        return best;
    }

    /// <summary>The sum from first to last, in that order.</summary>
    public static double Total(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    /// <summary>Adds a multiple of the start of <paramref name="values"/> to the sums.</summary>
    public static void AddScaled(Span<double> sums, ReadOnlySpan<double> values, double factor)
    {
        var sumLanes = MemoryMarshal.Cast<double, Vector256<double>>(sums);
        var valueLanes = MemoryMarshal.Cast<double, Vector256<double>>(values[..sums.Length])[..sumLanes.Length];
        for (int i = 0; i < sumLanes.Length; i++)
        {
            sumLanes[i] += valueLanes[i] * factor;
        }

        for (int i = 4 * sumLanes.Length; i < sums.Length; i++)
        {
            sums[i] += values[i] * factor;
        }
    }

    /// <summary>Multiplies each value by the factor in its place.</summary>
    public static void Scale(Span<double> values, ReadOnlySpan<double> factors)
    {
        var lanes = Lanes.Of(values);
        var factorLanes = Lanes.Read(factors[..values.Length])[..lanes.Length];
        for (int i = 0; i < lanes.Length; i++)
        {
            lanes[i] *= factorLanes[i];
        }

        for (int i = Lanes.Count * lanes.Length; i < values.Length; i++)
        {
            values[i] *= factors[i];
        }
    }

    /// <summary>The cosine of the angle between two signals; 0 if either is silent.</summary>
    public static double Correlation(ReadOnlySpan<double> left, ReadOnlySpan<double> right) =>
        Math.Sqrt(Energy(left)) * Math.Sqrt(Energy(right[..left.Length])) is var size and > 0 ? LongDot(left, right) / size : 0;

    /// <summary>The sum of each value and <paramref name="radius"/> neighbours on each side, over their full count.</summary>
    public static void MovingMean(ReadOnlySpan<double> values, int radius, Span<double> means)
    {
        double sum = 0;
        double share = 1.0 / ((2 * radius) + 1);
        foreach (double value in values[..Math.Min(radius, values.Length)])
        {
            sum += value;
        }

        int i = 0;
        for (; i <= radius && i < values.Length; i++)
        {
            means[i] = (sum += i + radius < values.Length ? values[i + radius] : 0) * share;
        }

        if (values.Length - 1 - radius - i is var count and > 0)
        {
            sum = Slide(sum, values.Slice(i + radius, count), values.Slice(i - radius - 1, count), share, means.Slice(i, count));
            i += count;
        }

        for (; i < values.Length; i++)
        {
            means[i] = (sum += (i + radius < values.Length ? values[i + radius] : 0) - values[i - radius - 1]) * share;
        }
    }

    /// <summary>Where a parabola through a peak and its neighbours tops out, from −0.5 to 0.5 samples.</summary>
    public static double PeakOffset(double before, double peak, double after) =>
        (2 * peak) - before - after is var bend and > 0 ? double.ClampNative(0.5 * (after - before) / bend, -0.5, 0.5) : 0;

    // Four steps at a time, so that only one addition in four waits for the last.
    private static double Slide(double sum, ReadOnlySpan<double> entering, ReadOnlySpan<double> leaving, double share, Span<double> means)
    {
        var ins = Lanes.Read(entering);
        var outs = Lanes.Read(leaving)[..ins.Length];
        var meanLanes = Lanes.Of(means)[..ins.Length];
        var sums = Vector256.Create(sum);
        for (int i = 0; i < ins.Length; i++)
        {
            var steps = ins[i] - outs[i];
            steps += Vector256.Shuffle(steps, Vector256.Create(-1L, 0, 1, 2));
            steps += Vector256.Create(Vector128<double>.Zero, steps.GetLower());
            meanLanes[i] = (sums + steps) * share;
            sums += Vector256.Shuffle(steps, Vector256.Create(3L));
        }

        sum = sums[0];
        for (int i = Lanes.Count * ins.Length; i < means.Length; i++)
        {
            sum += entering[i] - leaving[i];
            means[i] = sum * share;
        }

        return sum;
    }
}
