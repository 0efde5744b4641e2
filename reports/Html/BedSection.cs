using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Html;

/// <summary>What the report adds for a bed detector: milestones, events, postures and the agreement of its vitals.</summary>
internal static class BedSection
{
    public static object Of(BedResult bed, Evidence evidence) =>
        new
        {
            Milestones = bed
                .Milestones.Select(milestone => new
                {
                    Title = Invariant($"{milestone.Number} {milestone.Name}"),
                    Verdict = milestone.Verdict(evidence),
                    Tone = milestone.Status switch
                    {
                        MilestoneStatus.Met => "passed",
                        MilestoneStatus.NotMet => "failed",
                        _ => "not-judged",
                    },
                    Checks = milestone.Checks.Select(Check).ToList(),
                })
                .ToList(),
            Events = EventKind
                .All.Where(kind => bed.Events.ContainsKey(kind.Name))
                .Select(kind => new
                {
                    Title = char.ToUpperInvariant(kind.Title[0]) + kind.Title[1..],
                    Cells = Cells(bed.Events[kind.Name]),
                })
                .ToList(),
        };

    public static IEnumerable<object> Postures(BedResult? bed) =>
        bed?.PostureSeconds is { } seconds && seconds.Any(row => row[..^1].Sum() > 0)
            ?
            [
                DetectorSection.HeatMap(
                    "postures",
                    [.. Enum.GetValues<Posture>().Select(posture => Words.Of(posture))],
                    (reference, predicted) => seconds[reference][predicted] / 60,
                    Invariant($"Minutes. The detector gave no posture for {seconds.Sum(row => row[^1]) / 60:N0} more.")
                ),
            ]
            : [];

    public static IEnumerable<object> Agreements(BedResult? bed, string id) =>
        bed is null
            ? []
            : Vital
                .All.Where(vital => bed.Vitals.ContainsKey(vital.Name))
                .Select(
                    (vital, index) =>
                        DetectorSection.Agreement(bed.Vitals[vital.Name], vital.Title, vital.Unit, "row", Invariant($"{id}v{index}"))
                )
                .Concat(bed.Ahi.N > 0 ? [DetectorSection.Agreement(bed.Ahi, "AHI over all events", "an hour", "night", id + "a")] : []);

    /// <summary>Each vital that a detector gave, over the reference's.</summary>
    public static List<object> Strips(Timeline timeline, string id)
    {
        var figures = new NightFigures(timeline.Window, timeline.Clock, id);
        return
        [
            .. Vital
                .All.Where(vital => timeline.Tracks.Skip(1).Any(track => track.Vitals.Any(row => double.IsFinite(vital.Read(row)))))
                .Select(vital =>
                    figures.Vital(
                        $"{vital.Title} ({vital.Unit})",
                        [.. timeline.Tracks.Where(track => track.Vitals.Count > 0).Select(track => (track.Name, track.Vitals))],
                        vital.Read
                    )
                ),
        ];
    }

    private static string[] Cells(Tally tally) =>
        [
            .. new[] { tally.Reference, tally.Predicted, tally.Matched }.Select(count => Invariant($"{count:N0}")),
            .. new[] { tally.Recall, tally.Precision, tally.F1 }.Select(share => share is null ? "undefined" : Invariant($"{share:F3}")),
        ];

    private static object Check(MilestoneCheck check)
    {
        var metric = MetricCatalog.Find(check.Metric)!;
        bool isThin = check.Coverage < Milestone.LeastCoverage;
        return new
        {
            Title = metric.TitleWithUnit,
            Value = check.Status == MilestoneStatus.NotMeasured ? "no reference" : metric.Format(check.Value),
            Target = Invariant($"{(metric.Better == Better.Higher ? "over" : "under")} {check.Target}"),
            Coverage = check.Coverage is { } share ? Invariant($"{Math.Floor(share * 1000) / 10:0.#}%") : "",
            Missed = check.Status == MilestoneStatus.NotMet && !isThin,
            Thin = isThin,
        };
    }
}
