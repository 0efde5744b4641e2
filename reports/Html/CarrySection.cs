using SleepBench.Reports.Metrics;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Html;

/// <summary>What the report says of how far a simulated scenario's figures carry to a study of real people.</summary>
internal static class CarrySection
{
    /// <summary>Null unless the figure is simulated.</summary>
    public static string? InBrief(DetectorResult detector, string metric) =>
        detector.PeopleGaps is not { } gaps || Metrics.MetricCatalog.Find(metric)?.Needs is not null
            ? null
            : gaps.GetValueOrDefault(metric)?.InBrief() ?? PeopleGap.Unchecked;

    public static IEnumerable<ReportTable> Tables(ScenarioResult scenario) =>
        new[] { Gaps(scenario), Ceiling(scenario) }.OfType<ReportTable>();

    private static ReportTable? Gaps(ScenarioResult scenario)
    {
        List<string[]> rows =
        [
            .. from gap in scenario.Detectors.SelectMany(detector => detector.PeopleGaps?.Values.AsEnumerable() ?? []).Distinct()
               let metric = MetricCatalog.Find(gap.Metric)!
               select new[]
               {
                   gap.Sensor,
                   metric.TitleWithUnit,
                   gap.Detector,
                   gap.People,
                   metric.Format(gap.Simulated),
                   metric.Format(gap.Recorded),
               },
        ];
        return rows.Count == 0
            ? null
            : new ReportTable(
                "The gaps to real people",
                4,
                ["Sensor", "Metric", "Measured with", "Real people", "Simulated", "Recorded"],
                rows
            )
            {
                IsDetail = true,
                Caption =
                    "Each gap was measured once, with a built-in detector, on those people and on simulated ones like them, "
                    + "with no faults. Another detector or population may have another gap.",
            };
    }

    private static string MeanOf(DetectorResult detector, string metric) =>
        ReportTable.Number(detector.Metrics.GetValueOrDefault(metric)?.Mean, 3);

    private static ReportTable? Ceiling(ScenarioResult scenario) =>
        scenario.Ceiling is not { } ceiling
            ? null
            : new ReportTable(
                "The scorers' ceiling",
                1,
                ["Detector", .. ceiling.Keys.Select(name => MetricCatalog.Find(name)!.Title)],
                [
                    ["one that gives the true stages", .. ceiling.Values.Select(value => ReportTable.Number(value, 3))],
                    .. scenario.Detectors.Select(detector =>
                        ceiling.Keys.Select(name => MeanOf(detector, name)).Prepend(detector.Name).ToArray()
                    ),
                ]
            )
            {
                Caption = "Means over people. The reference's stages are those of simulated scorers, who err as real ones do.",
            };
}
