using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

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
        var pairs = halves + Vector128.Shuffle(halves, Vector128.Create(1, 0, 3, 2));
        return pairs[0] + pairs[2];
    }

    /// <summary>The <see cref="Sum"/> of each, added in the same order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Sums(Vector256<float> a, Vector256<float> b, Vector256<float> c, Vector256<float> d) =>
        Sse3.IsSupported
            ? Sse3.HorizontalAdd(
                Sse3.HorizontalAdd(a.GetLower() + a.GetUpper(), b.GetLower() + b.GetUpper()),
                Sse3.HorizontalAdd(c.GetLower() + c.GetUpper(), d.GetLower() + d.GetUpper())
            )
            : Vector128.Create(Sum(a), Sum(b), Sum(c), Sum(d));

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

    /// <summary>Lists the places that are higher than the one before and no lower than the next, and gives their number.</summary>
    public static int Peaks(ReadOnlySpan<double> values, Span<int> places)
    {
        // Noise makes peaks unpredictable, so they are gathered as the bits of a word, or counted, in place of a branch for each place.
        const int word = 64;
        var (count, first) = (0, 1);
        for (; first + word < values.Length; first += word)
        {
            ref readonly double before = ref values[first - 1];
            ulong peaks = 0;
            for (nuint i = 0; i < word; i += Lanes.Count)
            {
                var here = Vector256.LoadUnsafe(in before, i + 1);
                var rises = Vector256.GreaterThan(here, Vector256.LoadUnsafe(in before, i));
                var arePeaks = rises & Vector256.GreaterThanOrEqual(here, Vector256.LoadUnsafe(in before, i + 2));
                peaks |= (ulong)arePeaks.ExtractMostSignificantBits() << (int)i;
            }

            for (; peaks != 0; peaks &= peaks - 1)
            {
                places[count++] = first + BitOperations.TrailingZeroCount(peaks);
            }
        }

        for (int i = first; i < values.Length - 1; i++)
        {
            places[count] = i;
            count += (values[i] > values[i - 1] ? 1 : 0) & (values[i] >= values[i + 1] ? 1 : 0);
        }

        return count;
    }

    /// <summary>The first place of the largest value. NaN counts as the smallest.</summary>
    public static int IndexOfMax(ReadOnlySpan<double> values)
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

    /// <summary>Adds one multiple of each value, and another of the value after it, to the sums.</summary>
    public static void AddBetween(Span<double> sums, ReadOnlySpan<double> values, double factor, double nextFactor)
    {
        var sumLanes = Lanes.Of(sums);
        var lanes = Lanes.Read(values[..sums.Length])[..sumLanes.Length];
        var nextLanes = Lanes.Read(values.Slice(1, sums.Length))[..sumLanes.Length];
        for (int i = 0; i < sumLanes.Length; i++)
        {
            sumLanes[i] = sumLanes[i] + (lanes[i] * factor) + (nextLanes[i] * nextFactor);
        }

        for (int i = Lanes.Count * sumLanes.Length; i < sums.Length; i++)
        {
            sums[i] = sums[i] + (values[i] * factor) + (values[i + 1] * nextFactor);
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
