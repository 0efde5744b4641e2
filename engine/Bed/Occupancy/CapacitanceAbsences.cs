using SleepBench.Engine.Bed.Attribution;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Occupancy;

/// <summary>
/// Finds absences in the capacitance. It has no fixed scale, so its empty and occupied levels come from the piezo's findings.
/// </summary>
internal static class CapacitanceAbsences
{
    private const int EpochS = (int)EpochAnalysis.EpochS;

    // The median rides over dropouts of a few seconds.
    private const int MedianRadiusS = 4;
    private const double OccupiedQuantile = 0.05;
    private const double ThresholdShare = 0.4;
    private const double LongestInterruptionS = 3;

    // If the piezo never showed a sleeper, occupied is a little under the top of the range, and only a deep step counts as empty.
    private const double TopQuantile = 0.9;
    private const double OccupiedShareOfTop = 0.85;
    private const double DeepStepShare = 0.75;

    // The two levels must lie this far apart.
    private const double NoiseQuantile = 0.8;
    private const double MinStepOverNoise = 6;
    private const double MinStepShare = 0.05;

    /// <summary>Null when the capacitance is missing, or never shows both an empty and an occupied level.</summary>
    public static List<Interval>? Find(Observations observed, ValidSignals valid, List<Interval> byPiezo)
    {
        if (observed.Sensors.Pads.Count == 0)
        {
            return null;
        }

        var seconds = Enumerable.Range(0, (int)Math.Ceiling(observed.DurationS));
        float[] level = RollingMedian.Centred([.. observed.Capacitance], MedianRadiusS);
        IEnumerable<double> Where(Func<int, bool> holds) => seconds.Where(holds).Select(second => (double)level[second]);
        bool IsAbsent(int second) => byPiezo.CoveredS(new Interval(second, second + 1)) > 0;
        double occupied = Where(second => valid.ShowsSleeper(second / EpochS) && !IsAbsent(second)).Quantile(OccupiedQuantile);
        double empty = Where(IsAbsent).Median();
        if (double.IsNaN(occupied))
        {
            float[] steady = RollingMedian.Centred(level, EpochS / 2);
            occupied = Where(_ => true).Quantile(TopQuantile) * OccupiedShareOfTop;
            empty = seconds.Select(second => (double)steady[second]).Quantile(0);
            empty = empty < DeepStepShare * occupied && observed.Hearts.TrueForAll(heart => heart is null) ? empty : double.NaN;
        }

        double noise = seconds.Select(second => (double)Math.Abs(observed.Capacitance[second] - level[second])).Quantile(NoiseQuantile);
        double threshold = Linear.Between(empty, occupied, ThresholdShare);
        bool IsEmpty(int second) => float.IsNaN(level[second]) ? IsAbsent(second) : level[second] < threshold;
        return occupied - empty > Math.Max(MinStepOverNoise * noise, MinStepShare * Math.Abs(empty))
            ? SleepPeriods.Join(observed.SecondsWhere(IsEmpty), LongestInterruptionS)
            : null;
    }
}
