using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Cardiac;

/// <summary>Spectral lines that hold their frequency within a few hundredths of a hertz through a window, as a machine's do.</summary>
internal static class NarrowLines
{
    private const int Reach = 8;

    /// <summary>Their bins, strongest first. A line is wider where only part of the window is usable.</summary>
    public static List<int> Find(Spectrum spectrum, int bins, double usableShare)
    {
        var (width, share) = usableShare > 0.87 ? (1, 0.75) : (2, 0.85);
        Span<double> upTo = stackalloc double[bins + 1];
        spectrum.Powers(upTo[1..]);
        double total = 0;
        foreach (ref double power in upTo)
        {
            power = total += power;
        }

        List<int> lines = [];
        for (int bin = Reach; bin < bins - Reach; bin++)
        {
            double core = upTo[bin + width + 1] - upTo[bin - width];
            if (
                core > share * (upTo[bin + Reach + 1] - upTo[bin - Reach])
                && core > 1e-4 * total
                && spectrum.Power(bin) > spectrum.Power(bin - 1)
                && spectrum.Power(bin) >= spectrum.Power(bin + 1)
            )
            {
                lines.Add(bin);
            }
        }

        // Chance makes a narrow peak now and then, but not one far above the half hertz on each side.
        return
        [
            .. lines
                .Where(line =>
                    spectrum.Power(line) > 25 * Enumerable.Range(line - 20, 41).Select(bin => spectrum.Power(Math.Abs(bin))).Median()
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
            Array.Clear(gains, line - Reach, (2 * Reach) + 1);
        }
    }
}
