using SleepBench.Engine.Bed.Attribution;
using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Bed.Occupancy;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Vitals;

/// <summary>The night's breaths, and each epoch's direct rate and quality index.</summary>
internal sealed class BreathSeries
{
    private const double LongMovementS = 5;
    private const double LongestBreathS = 15;
    private const double MinSqi = 0.4;

    // Half of the quality index is the prominence, and half how little the lengths vary. Each goes from poor to good between these.
    private const double PoorProminence = 1.5;
    private const double GoodProminence = 25;
    private const double PoorCv = 0.55;
    private const double GoodCv = 0.05;

    public BreathSeries(Observations observed, ValidSignals valid, Presence presence, IReadOnlyList<Interval> moving)
    {
        var turning = moving.Where(time => time.DurationS > LongMovementS).ToList();
        bool IsUsable(BreathCycle cycle) => cycle.IsClear && turning.CoveredS(cycle.Time) < 1 && presence.Absent.CoveredS(cycle.Time) == 0;
        Breaths.Capacity = observed.Breaths.Sum(breaths => breaths?.Cycles.Length ?? 0);
        RateBpm = new double[observed.Epochs];
        Sqi = new double[observed.Epochs];
        for (int epoch = 0; epoch < observed.Epochs; epoch++)
        {
            var time = observed.EpochTime(epoch);
            var cycles = valid.Breath[epoch] ? Array.FindAll(observed.Breaths[epoch]!.Cycles, IsUsable) : [];
            Breaths.AddRange(Array.FindAll(cycles, cycle => time.Contains(cycle.Time.StartS)));
            var (count, coveredS) = Count(cycles, time);
            double[] lengthsS = Array.ConvertAll(cycles, cycle => cycle.Time.DurationS);
            double standingOut = Statistic.Ramp(
                Math.Log(observed.Breaths[epoch]?.Prominence ?? 0),
                Math.Log(PoorProminence),
                Math.Log(GoodProminence)
            );
            Sqi[epoch] = observed.Breaths[epoch] is null
                ? double.NaN
                : coveredS
                    / time.DurationS
                    * ((0.5 * standingOut) + (0.5 * Statistic.Ramp(lengthsS.Sd() / lengthsS.Mean(), PoorCv, GoodCv)));
            Sqi[epoch] = Math.Min(1, Sqi[epoch]);
            RateBpm[epoch] = coveredS >= EpochAnalysis.EpochS / 2 && Sqi[epoch] >= MinSqi ? 60 * count / coveredS : double.NaN;
        }
    }

    /// <summary>The clear breaths, in order of their start.</summary>
    public List<BreathCycle> Breaths { get; } = [];

    public double[] RateBpm { get; }

    /// <summary>For each epoch: 0 with no breathing, and NaN with no signal.</summary>
    public double[] Sqi { get; }

    public IEnumerable<BreathCycle> Within(Interval window) => Breaths.Within(window, cycle => cycle.Time.StartS);

    /// <summary>How far through a breath a moment is, from 0 at a trough to 1 at the next; NaN where there is no clear breath.</summary>
    public double Phase(double timeS) =>
        Within(new Interval(timeS - LongestBreathS, timeS))
            .Where(cycle => cycle.FromTrough && cycle.Time.Contains(timeS))
            .Select(cycle => (timeS - cycle.Time.StartS) / cycle.Time.DurationS)
            .LastOrDefault(double.NaN);

    // Each breath is there twice, once from its peak and once from its trough.
    private static (double Breaths, double CoveredS) Count(BreathCycle[] cycles, Interval time)
    {
        var (count, coveredS) = (0.0, 0.0);
        foreach (var cycle in cycles)
        {
            double overlapS = cycle.Time.OverlapS(time);
            (count, coveredS) = (count + (overlapS / cycle.Time.DurationS), coveredS + overlapS);
        }

        return (count / 2, coveredS / 2);
    }
}
