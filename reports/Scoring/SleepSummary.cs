using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>
/// The measures of one night, from lights-off to lights-on, as Menghini et al. 2021 define them. They are computed from durations,
/// so the epoch length does not matter. Unscored time counts toward nothing.
/// </summary>
internal sealed record SleepSummary
{
    public required double TimeInBedMin { get; init; }

    public required double TotalSleepMin { get; init; }

    public double? EfficiencyPercent { get; init; }

    /// <summary>Wake before the first sleep.</summary>
    public double? LatencyMin { get; init; }

    /// <summary>Wake after the first sleep, the final wake included.</summary>
    public double? WasoMin { get; init; }

    /// <summary>Changes from sleep to wake for each hour of sleep.</summary>
    public double? AwakeningsPerHour { get; init; }

    /// <summary>Changes from sleep to wake.</summary>
    public int? Awakenings { get; init; }

    /// <summary>When sleep began, from the start of the night.</summary>
    public double? OnsetMin { get; init; }

    /// <summary>When it last ended, from the same start.</summary>
    public double? WakingMin { get; init; }

    /// <summary>From the first sleep, not from lights-off, to the first REM.</summary>
    public double? RemLatencyMin { get; init; }

    public double? LightMin { get; init; }

    public double? DeepMin { get; init; }

    public double? RemMin { get; init; }

    public double? PercentOfSleep(double? minutes) => TotalSleepMin > 0 ? 100 * minutes / TotalSleepMin : null;

    /// <param name="spans">The night, in order.</param>
    /// <param name="classes">The detail at which it was scored, which says whether no deep sleep means none or unknown.</param>
    public static SleepSummary Of(IEnumerable<StageSpan> spans, int classes)
    {
        var scored = spans.Where(span => span.Stage != Stage.Unscored).ToList();
        static double Minutes(IEnumerable<StageSpan> some) => some.Sum(span => span.Interval.DurationS) / 60;
        double? In(Stage stage, int needed) => classes >= needed ? Minutes(scored.Where(span => span.Stage.Fold(needed) == stage)) : null;
        double inBed = Minutes(scored);
        double asleep = Minutes(scored.Where(span => span.Stage.IsAsleep()));
        int onset = scored.FindIndex(span => span.Stage.IsAsleep());
        int rem = scored.FindIndex(span => span.Stage == Stage.Rem);
        int awakenings = scored.Zip(scored.Skip(1)).Count(pair => pair.First.Stage.IsAsleep() && pair.Second.Stage == Stage.Wake);
        return new SleepSummary
        {
            TimeInBedMin = inBed,
            TotalSleepMin = asleep,
            EfficiencyPercent = inBed > 0 ? 100 * asleep / inBed : null,
            LatencyMin = onset < 0 ? null : Minutes(scored.Take(onset)),
            WasoMin = onset < 0 ? null : Minutes(scored.Skip(onset).Where(span => span.Stage == Stage.Wake)),
            AwakeningsPerHour = onset < 0 ? null : awakenings / (asleep / 60),
            Awakenings = awakenings,
            RemLatencyMin = rem < 0 ? null : (scored[rem].StartS - scored[onset].StartS) / 60,
            LightMin = In(Stage.Light, 4),
            DeepMin = In(Stage.Deep, 4),
            RemMin = In(Stage.Rem, 3),
        };
    }

    /// <summary>A source's own figures. Without a time in bed, it is the sleep and the wake that the source does state.</summary>
    public static SleepSummary Of(SleepTotals stated) =>
        new()
        {
            TimeInBedMin = stated.TimeInBedMin ?? stated.TotalSleepMin + (stated.LatencyMin ?? 0) + (stated.WasoMin ?? 0),
            TotalSleepMin = stated.TotalSleepMin,
            EfficiencyPercent = stated.EfficiencyPercent
                ?? (stated.TimeInBedMin > 0 ? 100 * stated.TotalSleepMin / stated.TimeInBedMin : null),
            LatencyMin = stated.LatencyMin,
            WasoMin = stated.WasoMin,
            Awakenings = stated.Awakenings,
            RemLatencyMin = stated.RemLatencyMin,
            LightMin = stated.LightMin,
            DeepMin = stated.DeepMin,
            RemMin = stated.RemMin,
        };

    /// <summary>With the start of the first sleep and the end of the last.</summary>
    public SleepSummary WithEdges(IEnumerable<StageSpan> spans, double startS) =>
        WithSleep(SleepPeriods.Join(Bouts(spans), double.PositiveInfinity), startS);

    /// <summary>A day has no lights-off and may have naps, so its onset and waking are those of its main sleep period.</summary>
    public SleepSummary OfADay(IEnumerable<StageSpan> spans, double startS) =>
        WithSleep(SleepPeriods.Join(Bouts(spans), SleepPeriods.LongestBreakS), startS) with
        {
            EfficiencyPercent = null,
            LatencyMin = null,
            WasoMin = null,
        };

    private static IEnumerable<Interval> Bouts(IEnumerable<StageSpan> spans) =>
        spans.Where(span => span.Stage.IsAsleep()).Select(span => span.Interval);

    private SleepSummary WithSleep(List<Interval> periods, double startS) =>
        periods.Count > 0 && periods.MaxBy(period => period.DurationS) is var main
            ? this with
            {
                OnsetMin = (main.StartS - startS) / 60,
                WakingMin = (main.EndS - startS) / 60,
            }
            : this;
}
