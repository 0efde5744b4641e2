using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Engine;

internal static class RollingMedian
{
    /// <summary>The median of each value and <paramref name="radius"/> neighbours on each side. NaN is left out, and the window shrinks at the ends.</summary>
    public static float[] Centred(ReadOnlySpan<float> values, int radius)
    {
        var medians = new float[values.Length];
        Span<float> sorted = new float[((2 * radius) + 2 + Vector256<float>.Count) / Vector256<float>.Count * Vector256<float>.Count];
        sorted.Fill(float.PositiveInfinity);
        for (int centre = -radius, count = 0; centre < values.Length; centre++)
        {
            int entering = centre + radius;
            int leaving = centre - radius - 1;
            if (entering < values.Length && !float.IsNaN(values[entering]))
            {
                int place = CountBelow(sorted, values[entering]);
                sorted[place..count++].CopyTo(sorted[(place + 1)..]);
                sorted[place] = values[entering];
            }

            if (leaving >= 0 && !float.IsNaN(values[leaving]))
            {
                int place = CountBelow(sorted, values[leaving]);
                sorted[(place + 1)..count--].CopyTo(sorted[place..]);
                sorted[count] = float.PositiveInfinity;
            }

            if (centre >= 0)
            {
                medians[centre] = count == 0 ? float.NaN : (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
            }
        }

        return medians;
    }

    // Windows are short, and counting has none of a binary search's unpredictable branches.
    private static int CountBelow(ReadOnlySpan<float> values, float limit)
    {
        int count = 0;
        foreach (var lanes in MemoryMarshal.Cast<float, Vector256<float>>(values))
        {
            count += BitOperations.PopCount(Vector256.LessThan(lanes, Vector256.Create(limit)).ExtractMostSignificantBits());
        }

        return count;
    }
}
