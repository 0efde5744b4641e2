using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Html;

/// <summary>What the report shows of one detector: its plots, notes, options and every metric.</summary>
internal static class DetectorSection
{
    private const int MaxNotes = 4;

    public static object Of(DetectorResult detector, Evidence evidence, string id, NightLinks links) =>
        new
        {
            Id = id,
            detector.Name,
            detector.Identity.Description,
            detector.Error,
            Variant = string.Join(
                ", ",
                detector
                    .Identity.Options.Where(option => option.Value is not null)
                    .Select(option => Invariant($"{option.Key}: {(option.Value is bool on ? (on ? "true" : "false") : option.Value)}"))
                    .Prepend($"type: {detector.Identity.Type}")
            ),
            Matrices = HeatMaps.Of(detector, links),
            Agreements = BedSection
                .Agreements(detector.Bed, id, links)
                .Concat(
                    detector.IsAScreener ? []
                    : detector.Analysis is { } analysis ? StudySection.Plots(analysis, id, links)
                    : detector.SleepMeasures.TryGetValue(SleepMeasure.TotalSleep.Name, out var agreement)
                        ? [Agreement(agreement, SleepMeasure.TotalSleep.Title, SleepMeasure.TotalSleep.Unit, "night", id + "b", links)]
                    : []
                )
                .ToList(),
            detector.IsAScreener,
            IsBed = detector.Bed is not null,
            Milestones = MilestoneSection.Of(detector, evidence),
            Screening = ScreeningSection.Of(detector.Screening, id, links),
            Tallies = BedSection.Events(detector.Bed),
            Audit = detector.Scores.Select(score => score.Audit).OfType<AlignmentAudit>().ToList() is [_, ..] audits
                ? new List<ReportTable> { AnalysisTables.Audit(audits) }
                : [],
            Slices = Breakdown.Tables(detector.Slices),
            Tables = StudySection.Tables(detector),
            Events = detector.Metrics.GetValueOrDefault("events.ap")?.Pooled is { } pooled
                ? new
                {
                    Id = id + "p",
                    Svg = PrecisionRecallPlot.Svg(detector.Events, id + "p"),
                    Value = Invariant($"{pooled:F3}"),
                    Count = Words.Count(detector.Events.Types.Sum(type => type.TrueEvents), "true event"),
                }
                : null,
            Notes = Notes(detector),
            Metrics = detector.Metrics.Values.Select(summary => Row(summary, detector)).ToList(),
        };

    public static string Interval(MetricSummary? summary) =>
        summary?.LowerBound is null ? "" : $"{summary.Metric.Format(summary.LowerBound)} to {summary.Metric.Format(summary.UpperBound)}";

    public static object Agreement(BlandAltman agreement, string title, string unit, string each, string id, NightLinks links) =>
        new
        {
            Id = id,
            Title = title,
            Svg = BlandAltmanPlot.Svg(agreement, unit, id, links),
            Caption =
                Words.Count(agreement.N, each)
                + (agreement.N > BlandAltmanPlot.MaxPoints ? Invariant($" ({BlandAltmanPlot.MaxPoints} drawn)") : "")
                + Invariant($". Bias (solid) {agreement.Bias:+0.0;-0.0;0} {unit}")
                + (
                    agreement.Sd is null
                        ? "."
                        : Invariant($"; 95% limits of agreement (dashed) {agreement.Lower:+0.0;-0.0;0} to {agreement.Upper:+0.0;-0.0;0}.")
                ),
        };

    private static object Row(MetricSummary summary, DetectorResult detector)
    {
        var metric = summary.Metric;
        var (subject, worst) = summary.BySubject.DefaultIfEmpty().MaxBy(entry => metric.Badness(entry.Reading?.Value));
        return new
        {
            metric.Name,
            Title = metric.TitleWithUnit,
            Mean = metric.Format(summary.Mean),
            Interval = Interval(summary),
            Gap = summary.Pooled is null ? null : CarrySection.InBrief(detector, metric.Name),
            Pooled = metric.Format(summary.Pooled),
            Worst = worst is null ? "" : $"{metric.Format(worst.Value)} ({subject})",
            Subjects = Invariant(
                $"{summary.Subjects - summary.UndefinedSubjects} of {summary.Subjects + summary.SubjectsWithoutReference}"
            ),
        };
    }

    private static List<string> Notes(DetectorResult detector)
    {
        var notes = detector
            .Scores.SelectMany(score => score.Notes.Select(note => (score.Recording, Text: note)))
            .GroupBy(note => note.Text)
            .OrderByDescending(same => same.Count())
            .Select(same => $"{(same.Count() == 1 ? same.First().Recording : Words.Count(same.Count(), "recording"))}: {same.Key}")
            .ToList();
        return notes.Count <= MaxNotes ? notes : [.. notes.Take(MaxNotes), Invariant($"{notes.Count - MaxNotes} more in results.json")];
    }
}
