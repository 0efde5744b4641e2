using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>The night's breaths, and each epoch's direct rate and quality index.</summary>
internal sealed class BreathSeries
{
    private const double LongMovementS = 5;

    public BreathSeries(Observations seen, LifeSigns life, Presence presence, IReadOnlyList<Interval> moving)
    {
        var turning = moving.Where(time => time.DurationS > LongMovementS).ToList();
        bool IsUsable(BreathCycle cycle) => cycle.IsClear && turning.CoveredS(cycle.Time) < 1 && presence.Absent.CoveredS(cycle.Time) == 0;
        Breaths.Capacity = seen.Breaths.Sum(breaths => breaths?.Cycles.Length ?? 0);
        RateBpm = new double[seen.Epochs];
        Sqi = new double[seen.Epochs];
        for (int epoch = 0; epoch < seen.Epochs; epoch++)
        {
            var time = seen.EpochTime(epoch);
            var cycles = life.Breath[epoch] ? Array.FindAll(seen.Breaths[epoch]!.Cycles, IsUsable) : [];
            Breaths.AddRange(cycles.Where(cycle => time.Contains(cycle.Time.StartS)));

            // Each breath is there twice, once from its peak and once from its trough.
            double coveredS = cycles.Sum(cycle => cycle.Time.OverlapS(time)) / 2;
            double count = cycles.Sum(cycle => cycle.Time.OverlapS(time) / cycle.Time.DurationS) / 2;
            double[] lengthsS = Array.ConvertAll(cycles, cycle => cycle.Time.DurationS);
            double standingOut = Statistic.Ramp(Math.Log(seen.Breaths[epoch]?.Prominence ?? 0), Math.Log(1.5), Math.Log(25));
            Sqi[epoch] = seen.Breaths[epoch] is null
                ? double.NaN
                : coveredS / time.DurationS * ((0.5 * standingOut) + (0.5 * Statistic.Ramp(lengthsS.Sd() / lengthsS.Mean(), 0.55, 0.05)));
            Sqi[epoch] = Math.Min(1, Sqi[epoch]);
            RateBpm[epoch] = coveredS >= BedDetection.EpochS / 2 && Sqi[epoch] >= 0.4 ? 60 * count / coveredS : double.NaN;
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
        Within(new Interval(timeS - 15, timeS))
            .Where(cycle => cycle.FromTrough && cycle.Time.Contains(timeS))
            .Select(cycle => (timeS - cycle.Time.StartS) / cycle.Time.DurationS)
            .LastOrDefault(double.NaN);
}
