using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Recordings.Algorithms;

/// <summary>The median of the values that are present among the last few of a stream.</summary>
internal sealed class RollingMedian(int width)
{
    private const int Lanes = 8;

    // Beyond this, a pass over the whole window costs more than a search.
    private const int WidestInLanes = 200;

    private readonly float[] recent = [.. Enumerable.Repeat(float.NaN, width)];
    private readonly float[] sorted = new float[width];
    private int count;
    private int oldest;

    public float Median => count == 0 ? float.NaN : (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;

    /// <summary>
    /// The median of each value and <paramref name="radius"/> neighbours on each side. NaN is left out, and the window shrinks at the ends.
    /// </summary>
    public static float[] Centred(ReadOnlySpan<float> values, int radius)
    {
        if (2 * radius < WidestInLanes && values.Length > 2 * radius * Lanes)
        {
            return CentredInLanes(values, radius);
        }

        var window = new RollingMedian((2 * radius) + 1);
        var medians = new float[values.Length];
        for (int entering = 0; entering < values.Length + radius; entering++)
        {
            window.Push(entering < values.Length ? values[entering] : float.NaN);
            if (entering >= radius)
            {
                medians[entering - radius] = window.Median;
            }
        }

        return medians;
    }

    public void Push(float value)
    {
        float leaving = recent[oldest];
        recent[oldest] = value;
        oldest = oldest + 1 == width ? 0 : oldest + 1;
        if (leaving == value)
        {
            return;
        }

        // Only the values between the one that leaves and the one that comes have to move. A missing value ranks last.
        int from = float.IsNaN(leaving) ? count : CountBelow(leaving);
        int to = float.IsNaN(value) ? count : CountBelow(value);
        if (to > from)
        {
            to--;
            sorted.AsSpan(from + 1, to - from).CopyTo(sorted.AsSpan(from));
        }
        else
        {
            sorted.AsSpan(to, from - to).CopyTo(sorted.AsSpan(to + 1));
        }

        sorted[to] = value;
        count += (float.IsNaN(leaving) ? 1 : 0) - (float.IsNaN(value) ? 1 : 0);
    }

    // Each lane slides a sorted window along an eighth of the values, with no branches. A missing value ranks last, as infinity.
    private static float[] CentredInLanes(ReadOnlySpan<float> values, int radius)
    {
        var (width, part, last) = ((2 * radius) + 1, (values.Length + Lanes - 1) / Lanes, Vector256.Create(float.PositiveInfinity));
        var medians = new float[values.Length];
        Vector256<float>[] sorted = [.. Enumerable.Repeat(last, width + 1)];
        Vector256<float>[] recent = [.. Enumerable.Repeat(Vector256.Create(float.NaN), width)];
        var ranked = MemoryMarshal.Cast<Vector256<float>, float>(sorted.AsSpan());
        var counts = Vector256<int>.Zero;
        Span<int> present = stackalloc int[Lanes];
        for (int step = -2 * radius, oldest = 0; step < part; step++, oldest = oldest + 1 == width ? 0 : oldest + 1)
        {
            // Adding zero drops the sign of a zero, which processors rank differently.
            var entering = Vector256.Create(FourApart(values, step + radius, part), FourApart(values, step + radius + (4 * part), part));
            entering += Vector256<float>.Zero;
            var leaving = recent[oldest];
            recent[oldest] = entering;
            counts += Vector256.IsNaN(entering).AsInt32() - Vector256.IsNaN(leaving).AsInt32();
            Replace(sorted, Vector256.MinNumber(leaving, last), Vector256.MinNumber(entering, last));
            counts.CopyTo(present);
            for (int lane = 0, at = step; step >= 0 && lane < Lanes && at < medians.Length; lane++, at += part)
            {
                int count = present[lane];
                medians[at] =
                    count == 0 ? float.NaN : (ranked[(((count - 1) >> 1) * Lanes) + lane] + ranked[((count >> 1) * Lanes) + lane]) / 2;
            }
        }

        return medians;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> FourApart(ReadOnlySpan<float> values, int first, int apart)
    {
        static float At(ReadOnlySpan<float> values, int at) => (uint)at < (uint)values.Length ? values[at] : float.NaN;
        int third = first + (2 * apart);
        return Vector128.Create(At(values, first), At(values, first + apart), At(values, third), At(values, third + apart));
    }

    private static void Replace(Span<Vector256<float>> sorted, Vector256<float> leaving, Vector256<float> entering)
    {
        var (below, own) = (Vector256.Create(float.NegativeInfinity), sorted[0]);
        for (int rank = 1; rank < sorted.Length; rank++)
        {
            var above = sorted[rank];
            var kept = Vector256.ConditionalSelect(Vector256.LessThan(own, leaving), own, above);
            sorted[rank - 1] = Vector256.MaxNative(below, Vector256.MinNative(kept, entering));
            (below, own) = (kept, above);
        }
    }

    // Noise defeats branch prediction, so the search uses arithmetic instead.
    private int CountBelow(float value)
    {
        int first = 0;
        for (int length = count; length > 0; length /= 2)
        {
            int below = sorted[first + (length / 2)] < value ? 1 : 0;
            first += below * (length - (length / 2));
        }

        return first;
    }
}
