using SleepBench.Recordings;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Html;

/// <summary>The report's table of milestones.</summary>
internal static class MilestoneSection
{
    public static List<object> Of(DetectorResult detector, Evidence evidence) =>
        [
            .. (detector.Milestones ?? []).Select(milestone => new
            {
                Title = Invariant($"{milestone.Number} {milestone.Name}"),
                Verdict = milestone.Verdict(evidence),
                Tone = milestone.Status switch
                {
                    MilestoneStatus.Met => "passed",
                    MilestoneStatus.NotMet => "failed",
                    _ => "not-judged",
                },
                Checks = milestone
                    .Checks.Where(_ => milestone.Checks.Any(check => check.Status != MilestoneStatus.NotMeasured))
                    .Select(check => Check(check, detector))
                    .ToList(),
            }),
        ];

    private static object Check(MilestoneCheck check, DetectorResult detector)
    {
        var metric = MetricCatalog.Find(check.Metric)!;
        bool isThin = !check.IsCovered && check.Status != MilestoneStatus.NotMeasured;
        return new
        {
            Title = metric.TitleWithUnit,
            Value = check.Status == MilestoneStatus.NotMeasured ? "not measured" : metric.Format(check.Value),
            Gap = check.Value is null ? null : CarrySection.InBrief(detector, check.Metric),
            Target = Invariant($"{(metric.Better == Better.Higher ? "over" : "under")} {check.Target}"),
            Coverage = check.Coverage is { } share ? Coverage.Percent(share) : "",
            Missed = check.Status == MilestoneStatus.NotMet && !isThin,
            Thin = isThin,
            Mean = check.Mean is null ? "" : metric.Format(check.Mean),
            Interval = check.Interval is { } bounds ? $"{metric.Format(bounds.Lower)} to {metric.Format(bounds.Upper)}" : "",
            check.People,
            check.Nights,
        };
    }
}
