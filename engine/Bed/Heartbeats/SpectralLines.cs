using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>Spectral lines that hold their frequency within a few hundredths of a hertz through a window, as a machine's do.</summary>
internal static class SpectralLines
{
    public const int HalfHertzBins = 20;
    private const int NeighbourBins = 8;

    // A line holds a share of the power within reach, in a core of one bin either side, or of two in a window with gaps.
    private const double WholeWindowShare = 0.87;
    private const double NarrowCoreShare = 0.75;
    private const double WideCoreShare = 0.85;
    private const double MinShareOfTotal = 1e-4;

    // Chance makes a narrow peak now and then, but not one this far above the half hertz on each side.
    private const double MinOverMedian = 25;

    /// <summary>Their bins, strongest first. A line is wider where only part of the window is usable.</summary>
    public static List<int> Find(Spectrum spectrum, int bins, double usableShare)
    {
        var (width, share) = usableShare > WholeWindowShare ? (1, NarrowCoreShare) : (2, WideCoreShare);
        Span<double> upTo = stackalloc double[bins + 1];
        spectrum.Powers(upTo[1..]);
        double total = 0;
        foreach (ref double power in upTo)
        {
            power = total += power;
        }

        List<int> lines = [];
        for (int bin = NeighbourBins; bin < bins - NeighbourBins; bin++)
        {
            double core = upTo[bin + width + 1] - upTo[bin - width];
            if (
                core > share * (upTo[bin + NeighbourBins + 1] - upTo[bin - NeighbourBins])
                && core > MinShareOfTotal * total
                && spectrum.Power(bin) > spectrum.Power(bin - 1)
                && spectrum.Power(bin) >= spectrum.Power(bin + 1)
            )
            {
                lines.Add(bin);
            }
        }

        return
        [
            .. lines
                .Where(line =>
                    spectrum.Power(line)
                    > MinOverMedian
                        * Enumerable
                            .Range(line - HalfHertzBins, (2 * HalfHertzBins) + 1)
                            .Select(bin => spectrum.Power(Math.Abs(bin)))
                            .Median()
                )
                .OrderByDescending(spectrum.Power),
        ];
    }

    /// <summary>Whether the lines could be harmonics of a pulse: three or more, or one at twice the other.</summary>
    public static bool AreComb(List<int> lines) => lines.Count > 2 || (lines.Count == 2 && Math.Abs(lines.Max() - (2 * lines.Min())) <= 2);

    public static void Clear(IEnumerable<int> lines, double[] gains)
    {
        foreach (int line in lines)
        {
            Array.Clear(gains, line - NeighbourBins, (2 * NeighbourBins) + 1);
        }
    }
}
