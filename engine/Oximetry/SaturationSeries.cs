using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Oximetry;

/// <summary>
/// An oximeter's readings as a percentage for each second, with NaN where there is none. Codes for no reading, such as 0, 127 and 255,
/// are missing, and fractions are percentages.
/// </summary>
internal sealed class SaturationSeries(double rateHz)
{
    // Oximeters are not calibrated under the first. Noise may carry a reading a little over 100.
    private const double LowestPercent = 50,
        HighestPercent = 103;

    // Blood cannot lose its oxygen faster than this, so such a fall is the probe's. It is taken over the hold of a slow oximeter.
    private const double SteepestFallPerS = 4;
    private const int FallOverS = 5;
    private const int LongestArtefactS = 60;

    // The saturation cannot turn round within a gap this short, which would otherwise cut a fall in two.
    private const int LongestBlinkS = 5;

    // A probe that slides off, or is put back, reads low for this long beside the gap.
    private const int UnsettledS = 8;
    private const double UnsettledPoints = 2;

    // Seconds that were given as fractions are negative, until it is known which kind the recording has.
    private readonly List<float> seconds = [];
    private (double Sum, int Count) percents,
        fractions;
    private long samples;

    public void Write(ReadOnlySpan<float> readings)
    {
        foreach (float reading in readings)
        {
            percents = Added(percents, reading);
            fractions = Added(fractions, 100.0 * reading);
            long endS = (long)((++samples / rateHz) + 1e-6);
            if (endS > seconds.Count)
            {
                double mean = percents.Count > 0 ? percents.Sum / percents.Count : -fractions.Sum / fractions.Count;
                seconds.AddRange(Enumerable.Repeat((float)Math.Round(mean, 2), (int)(endS - seconds.Count)));
                (percents, fractions) = (default, default);
            }
        }
    }

    public float[] Finish()
    {
        int sign = seconds.Count(value => value < 0) > seconds.Count(value => value > 0) ? -1 : 1;
        float[] percent = [.. seconds.Select(value => sign * value > 0 ? sign * value : float.NaN)];
        BridgeBlinks(percent);
        DropPlunges(percent);
        for (int pass = 0; pass < 2; pass++)
        {
            DropFallsIntoGaps(percent);
            Array.Reverse(percent);
        }

        return percent;
    }

    private static (double Sum, int Count) Added((double Sum, int Count) sofar, double percent) =>
        percent is >= LowestPercent - 1e-3 and <= HighestPercent ? (sofar.Sum + Math.Min(100, percent), sofar.Count + 1) : sofar;

    private static void BridgeBlinks(float[] percent)
    {
        foreach (var gap in Runs.Where(percent.Length, second => float.IsNaN(percent[second])).ToList())
        {
            if (gap.Length <= LongestBlinkS && gap.Start > 0 && gap.End < percent.Length)
            {
                percent.AsSpan(gap.Start, gap.Length).Fill(percent[gap.Start - 1]);
            }
        }
    }

    private static void DropPlunges(float[] percent)
    {
        for (int second = FallOverS; second < percent.Length; second++)
        {
            double floor = percent[second - FallOverS] - (SteepestFallPerS * FallOverS);
            for (int endS = Math.Min(percent.Length, second + LongestArtefactS); second < endS && percent[second] < floor; second++)
            {
                percent[second] = float.NaN;
            }
        }
    }

    private static void DropFallsIntoGaps(float[] percent)
    {
        for (int gap = UnsettledS + 1; gap < percent.Length; gap++)
        {
            if (float.IsNaN(percent[gap]) && percent[gap - 1] <= percent[gap - UnsettledS - 1] - UnsettledPoints)
            {
                percent.AsSpan(gap - UnsettledS, UnsettledS).Fill(float.NaN);
            }
        }
    }
}
