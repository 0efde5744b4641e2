using System.Text.Json.Serialization;
using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>How a reference is cut into nights, and which epochs their measures are taken over.</summary>
internal sealed record NightRules(IReadOnlyList<Interval> InBed, Interval Extent, WallClock Clock, MeasuredOver Measures);

/// <summary>
/// One night summarised from both sides. The reference's measures are of its whole night. The detector's are over the reference's scored
/// epochs, and time that it left unscored is not sleep, because that is what its user is told.
/// </summary>
/// <param name="Reference">The reference's measures.</param>
/// <param name="Predicted">The detector's.</param>
/// <param name="Whole">The reference's whole night, even where the analysis keeps only the epochs that both scored.</param>
/// <param name="ScoredMin">How much of that the detector scored.</param>
/// <param name="StartS">Where the night starts.</param>
internal sealed record NightComparison(
    SleepSummary Reference,
    SleepSummary Predicted,
    [property: JsonIgnore] SleepSummary Whole,
    [property: JsonIgnore] double ScoredMin,
    [property: JsonIgnore] double StartS
)
{
    public const double MaxSingleNightS = 16 * 3600;

    /// <summary>
    /// The nights are the times in bed if the truth has them; otherwise a recording of up to 16 hours is one night, and a longer one is
    /// cut at noon. Those days have no lights-off, so latency, efficiency and WASO are undefined for them.
    /// </summary>
    /// <param name="reference">The epochs in as many classes as the reference has.</param>
    /// <param name="paired">The same in as many as both sides have.</param>
    /// <param name="rules">The reference's nights.</param>
    public static List<NightComparison> Of(StageAlignment reference, StageAlignment paired, NightRules rules)
    {
        bool hasLightsOff = rules.InBed.Count > 0 || rules.Extent.DurationS <= MaxSingleNightS;
        var windows =
            !hasLightsOff ? rules.Clock.Nights(rules.Extent).Select(rules.Clock.NoonToNoon)
            : rules.InBed.Count > 0 ? rules.InBed
            : [rules.Extent];
        return
        [
            .. windows
                .Select(window => Compare(reference, paired, window, hasLightsOff, rules.Measures))
                .Where(night => hasLightsOff ? night.Whole.TimeInBedMin > 0 : night.Whole.TotalSleepMin >= SleepPeriods.ShortestS / 60),
        ];
    }

    /// <summary>
    /// One night of which either side has only totals. Each side's measures are then of its own night, wherever that began and ended.
    /// </summary>
    /// <param name="reference">The reference's measures.</param>
    /// <param name="predicted">The findings. Those with no totals and no sleep or wake cover none of the night.</param>
    public static NightComparison OfTotals(SleepSummary reference, Findings predicted)
    {
        var own =
            predicted.Hypnogram is { } stages && stages.Spans.Any(span => span.Stage != Stage.Unscored)
                ? SleepSummary.Of(stages.Spans, stages.Classes ?? 2)
            : predicted.Totals is { } stated ? SleepSummary.Of(stated)
            : null;

        // A night with no sleep and no stated length must still count.
        reference = reference with { TimeInBedMin = Math.Max(reference.TimeInBedMin, 1) };
        return new(reference, own ?? SleepSummary.Of([], 2), reference, own is null ? 0 : reference.TimeInBedMin, 0);
    }

    private static NightComparison Compare(
        StageAlignment reference,
        StageAlignment paired,
        Interval window,
        bool hasLightsOff,
        MeasuredOver measures
    )
    {
        SleepSummary Summarise(StageAlignment alignment, Func<AlignedRun, Stage> side)
        {
            List<StageSpan> spans = [.. alignment.Within(window).Select(run => new StageSpan(run.Time.StartS, run.Time.EndS, side(run)))];
            return hasLightsOff
                ? SleepSummary.Of(spans, alignment.Classes).WithEdges(spans, window.StartS)
                : SleepSummary.Of(spans, alignment.Classes).OfADay(spans, window.StartS);
        }

        bool isBothScored = measures == MeasuredOver.BothScored;
        var whole = Summarise(reference, run => run.Reference);
        return new NightComparison(
            isBothScored ? Summarise(paired, run => run.IsCompared ? run.Reference : Stage.Unscored) : whole,
            Summarise(paired, run => run.IsCompared ? run.Predicted
                : isBothScored || run.Reference == Stage.Unscored ? Stage.Unscored
                : Stage.Wake),
            whole,
            paired.Within(window).Where(run => run.IsCompared).Sum(run => run.Time.DurationS) / 60,
            window.StartS
        );
    }
}
