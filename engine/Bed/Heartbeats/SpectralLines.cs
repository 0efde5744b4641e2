using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>Spectral lines that hold their frequency within a few hundredths of a hertz through a window, as a machine's do.</summary>
internal static class SpectralLines
{
    public const int MarginBins = 24;
    private const int HalfHertzBins = 20;
    private const int NeighbourBins = 8;

    // A line holds a share of the power within reach, in a core of one bin either side, or of two in a window with gaps.
    private const double WholeWindowShare = 0.87;
    private const float NarrowCoreShare = 0.75f;
    private const float WideCoreShare = 0.85f;
    private const float MinShareOfTotal = 1e-4f;

    // Chance makes a narrow peak now and then, but not one this far above the half hertz on each side.
    private const double MinOverMedian = 25;

    /// <summary>
    /// Their bins, strongest first, among the powers of a window's band and <see cref="MarginBins"/> more. A line is wider where only part
    /// of the window is usable.
    /// </summary>
    public static List<int> Find(float[] powers, double usableS)
    {
        bool isWhole = usableS * CardiacWindow.RateHz / CardiacWindow.Length > WholeWindowShare;
        var (width, share) = isWhole ? (1, NarrowCoreShare) : (2, WideCoreShare);
        int bins = powers.Length - MarginBins;
        var totals = Vector256<float>.Zero;
        foreach (var eight in Singles.Read(powers.AsSpan(0, bins)))
        {
            totals += eight;
        }

        var least = Vector256.Create(MinShareOfTotal * Singles.Sum(totals));
        List<int> lines = [];
        for (int first = NeighbourBins; first < bins - NeighbourBins; first += Singles.Lanes)
        {
            var core = SumAround(powers, first, width);
            var areCores = Vector256.GreaterThan(core, Vector256.MaxNative(least, share * SumAround(powers, first, NeighbourBins)));
            for (uint found = areCores.ExtractMostSignificantBits(); found != 0; found &= found - 1)
            {
                int bin = first + BitOperations.TrailingZeroCount(found);
                bool isPeak = powers[bin] > powers[bin - 1] && powers[bin] >= powers[bin + 1];
                if (isPeak && powers[bin] > MinOverMedian * MedianAround(powers, bin))
                {
                    lines.Insert(Sorted.CountLeading(lines, line => powers[line] >= powers[bin]), bin);
                }
            }
        }

        return lines;
    }

    /// <summary>Whether the lines could be harmonics of a pulse: three or more, or one at twice the other.</summary>
    public static bool AreComb(List<int> lines) => lines.Count > 2 || (lines.Count == 2 && Math.Abs(lines.Max() - (2 * lines.Min())) <= 2);

    public static void Clear(IEnumerable<int> lines, float[] gains)
    {
        foreach (int line in lines)
        {
            Array.Clear(gains, line - NeighbourBins, (2 * NeighbourBins) + 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> SumAround(float[] powers, int first, int radius)
    {
        ref float lowest = ref powers.AsSpan(first - radius, (2 * radius) + Singles.Lanes)[0];
        var (below, above) = (Vector256.LoadUnsafe(ref lowest, (nuint)radius), Vector256<float>.Zero);
        for (nuint i = 0; i < (nuint)radius; i++)
        {
            below += Vector256.LoadUnsafe(ref lowest, i);
            above += Vector256.LoadUnsafe(ref lowest, (nuint)radius + 1 + i);
        }

        return below + above;
    }

    private static double MedianAround(float[] powers, int bin)
    {
        Span<float> near = stackalloc float[(2 * HalfHertzBins) + 1];
        for (int i = 0; i < near.Length; i++)
        {
            near[i] = powers[Math.Abs(bin - HalfHertzBins + i)];
        }

        return QuickQuantile.Of(near, 0.5);
    }
}
