using System.Text.Json.Serialization;
using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>One night summarised from both sides, over the epochs that both scored.</summary>
/// <param name="Reference">The reference's measures.</param>
/// <param name="Predicted">The detector's.</param>
/// <param name="ReferenceAlone">The reference over all that it scored, which shows whether a measure could have been compared.</param>
internal sealed record NightComparison(SleepSummary Reference, SleepSummary Predicted, [property: JsonIgnore] SleepSummary ReferenceAlone)
{
    private const double LongestSingleNightS = 16 * 3600;

    /// <summary>
    /// The nights are the times in bed if the truth has them; otherwise a recording of up to 16 hours is one night, and a longer one is
    /// cut at noon. Those days have no lights-off, so latency, efficiency and WASO are undefined for them.
    /// </summary>
    public static List<NightComparison> Of(StageAlignment alignment, IReadOnlyList<Interval> inBed, Interval extent, WallClock clock)
    {
        if (inBed.Count > 0 || extent.DurationS <= LongestSingleNightS)
        {
            return
            [
                .. (inBed.Count > 0 ? inBed : [extent])
                    .Select(night => Compare(alignment, night, summary => summary))
                    .Where(night => night.ReferenceAlone.TimeInBedMin > 0),
            ];
        }

        return
        [
            .. clock
                .Nights(extent)
                .Select(night =>
                    Compare(alignment, clock.NoonToNoon(night), summary =>
                        summary with
                        {
                            EfficiencyPercent = null,
                            LatencyMin = null,
                            WasoMin = null,
                        }
                    )
                )
                .Where(day => day.ReferenceAlone.TotalSleepMin >= SleepPeriods.ShortestS / 60),
        ];
    }

    private static NightComparison Compare(StageAlignment alignment, Interval window, Func<SleepSummary, SleepSummary> restrict)
    {
        var runs = alignment.Within(window).ToList();
        SleepSummary Summarise(Func<AlignedRun, Stage> side) =>
            restrict(SleepSummary.Of(runs.Select(run => new StageSpan(run.Time.StartS, run.Time.EndS, side(run))), alignment.Classes));
        return new NightComparison(
            Summarise(run => run.IsCompared ? run.Reference : Stage.Unscored),
            Summarise(run => run.IsCompared ? run.Predicted : Stage.Unscored),
            Summarise(run => run.Reference)
        );
    }
}
