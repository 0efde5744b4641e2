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
        var rights = MemoryMarshal.Cast<double, Vector256<double>>(right[..left.Length]);
        var lanes = Vector256<double>.Zero;
        for (int i = 0; i < lefts.Length; i++)
        {
            lanes += lefts[i] * rights[i];
        }

        double sum = lanes[0] + lanes[1] + (lanes[2] + lanes[3]);
        for (int i = 4 * lefts.Length; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Sum(Vector256<float> lanes)
    {
        var halves = lanes.GetLower() + lanes.GetUpper();
        return halves[0] + halves[1] + (halves[2] + halves[3]);
    }

    public static double Energy(ReadOnlySpan<double> values) => Dot(values, values);

    /// <summary>Adds a multiple of the start of <paramref name="values"/> to the sums.</summary>
    public static void AddScaled(Span<double> sums, ReadOnlySpan<double> values, double factor)
    {
        var sumLanes = MemoryMarshal.Cast<double, Vector256<double>>(sums);
        var valueLanes = MemoryMarshal.Cast<double, Vector256<double>>(values[..sums.Length]);
        for (int i = 0; i < sumLanes.Length; i++)
        {
            sumLanes[i] += valueLanes[i] * factor;
        }

        for (int i = 4 * sumLanes.Length; i < sums.Length; i++)
        {
            sums[i] += values[i] * factor;
        }
    }

    /// <summary>The cosine of the angle between two signals; 0 if either is silent.</summary>
    public static double Correlation(ReadOnlySpan<double> left, ReadOnlySpan<double> right) =>
        Math.Sqrt(Energy(left)) * Math.Sqrt(Energy(right[..left.Length])) is var size and > 0 ? Dot(left, right) / size : 0;

    /// <summary>The sum of each value and <paramref name="radius"/> neighbours on each side, over their full count.</summary>
    public static void MovingMean(ReadOnlySpan<double> values, int radius, Span<double> means)
    {
        double sum = 0;
        double share = 1.0 / ((2 * radius) + 1);
        for (int i = -radius; i < values.Length; i++)
        {
            for (; i > radius && i + radius < values.Length - 1; i++)
            {
                sum += values[i + radius] - values[i - radius - 1];
                means[i] = sum * share;
            }

            sum += (i + radius < values.Length ? values[i + radius] : 0) - (i > radius ? values[i - radius - 1] : 0);
            if (i >= 0)
            {
                means[i] = sum * share;
            }
        }
    }

    /// <summary>Where a parabola through a peak and its neighbours tops out, from −0.5 to 0.5 samples.</summary>
    public static double PeakOffset(double before, double peak, double after) =>
        (2 * peak) - before - after is var bend and > 0 ? Math.Clamp(0.5 * (after - before) / bend, -0.5, 0.5) : 0;
}
