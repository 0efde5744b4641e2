using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports;

/// <summary>A metric over all subjects' share of a slice, and how many minutes of reference that is.</summary>
internal sealed record SliceFigure(double? Pooled, double Coverage, double ReferenceMin);

/// <summary>The headline metrics in one hour, stage or posture of the reference.</summary>
internal sealed record Breakdown(Facet By, string Slice, IReadOnlyDictionary<string, SliceFigure> Metrics)
{
    // A reference of many days with no nights marked would otherwise fill the report.
    private const int MaxSlices = 25;

    public static List<Breakdown> Of(IReadOnlyList<RecordingScore> scores, IReadOnlyDictionary<string, MetricSummary> measured)
    {
        var metrics = MetricCatalog
            .Headlines.Select(measured.GetValueOrDefault)
            .Where(summary => summary is { Mean: not null, Metric.IsOfWholeNights: false })
            .Select(summary => MetricCatalog.ForSlices(summary!.Metric))
            .ToList();
        return
        [
            .. new[] { Facet.Hour, Facet.Stage, Facet.Posture }
                .SelectMany(facet =>
                    scores.By(facet).Take(MaxSlices).Select(slice => new Breakdown(facet, slice.Name, Figures(metrics, slice.Scores)))
                )
                .Where(slice => slice.Metrics.Count > 0),
        ];
    }

    /// <summary>One table for each facet that has several slices.</summary>
    public static List<ReportTable> Tables(IReadOnlyList<Breakdown> slices) =>
        [
            .. slices
                .GroupBy(slice => slice.By)
                .Where(facet => facet.Count() > 1)
                .Select(facet =>
                {
                    var metrics = MetricCatalog.All.Where(metric => slices.Any(slice => slice.Metrics.ContainsKey(metric.Name))).ToList();
                    return new ReportTable(
                        $"By {Words.Of(facet.Key)}",
                        1,
                        ["Reference", "Minutes", .. metrics.Select(metric => metric.TitleWithUnit)],
                        [.. facet.Select(slice => slice.Row(metrics))]
                    );
                }),
        ];

    private static OrderedDictionary<string, SliceFigure> Figures(List<Metric> metrics, IReadOnlyList<RecordingScore> scores) =>
        new(
            metrics
                .Select(metric => (metric.Name, Reading: metric.Measure(scores)!))
                .Where(one => one.Reading?.Coverage.ScorableS > 0)
                .Select(one =>
                    KeyValuePair.Create(
                        one.Name,
                        new SliceFigure(one.Reading.Value, one.Reading.Coverage.Share, one.Reading.Coverage.ScorableS / 60)
                    )
                )
        );

    private string[] Row(List<Metric> metrics) =>
        [
            Slice,
            ReportTable.Number(Metrics.Values.Max(figure => figure.ReferenceMin), 0),
            .. metrics.Select(metric =>
                Metrics.GetValueOrDefault(metric.Name) is not { } figure ? ""
                : figure.Coverage < 0.995 && metric.CoverageName is not null
                    ? Invariant($"{metric.Format(figure.Pooled)} ({Math.Floor(100 * figure.Coverage)}%)")
                : metric.Format(figure.Pooled)
            ),
        ];
}
