using SleepBench.Recordings.Settings;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;
using static SleepBench.Reports.Study.ReportTable;

namespace SleepBench.Reports.Html;

/// <summary>
/// What the report adds for real recordings: the audit, the scorers, groups, the Menghini analysis, methods and checksums.
/// </summary>
internal static class StudySection
{
    public static ReportTable? Scorers(ScenarioResult scenario)
    {
        if (scenario.Study is not { Scorers: [_, ..] } study)
        {
            return null;
        }

        string[] names = [.. study.HumanCeiling.Keys];
        string[] Row(DetectorResult one, string against) =>
            [
                one.Name,
                against,
                Number(one.Scores.DistinctBy(score => score.Subject).Count(), 0),
                .. names.Select(one.Metrics.GetValueOrDefault).SelectMany(MeanAndInterval),
            ];
        return new ReportTable(
            "Human scorers",
            2,
            ["Scorer", "Against", "People", .. names.SelectMany(name => new[] { MetricCatalog.Find(name)!.Title, "Its interval" })],
            [
                .. study.Scorers.Select(scorer => Row(scorer, "the others' consensus")),
                [
                    "human ceiling",
                    "the mean of the scorers",
                    "",
                    .. names.SelectMany(name => new[] { Number(study.HumanCeiling[name], 3), "" }),
                ],
                .. scenario.Detectors.Select(detector => Row(detector, "the consensus of all")),
            ]
        )
        {
            Caption = "Means over people. A device meets a consensus of one scorer more, which favours it slightly.",
        };
    }

    public static ReportTable? ScorersByGroup(ScenarioResult scenario)
    {
        if (scenario.Study is not { Scorers: [{ Groups: not null }, ..] } study)
        {
            return null;
        }

        string[] names = [.. study.HumanCeiling.Keys];
        return new ReportTable(
            "Human scorers by group",
            2,
            ["Group", "Scorer", "People", .. names.SelectMany(name => new[] { MetricCatalog.Find(name)!.Title, "Its interval" })],
            [
                .. study
                    .Scorers.Concat(scenario.Detectors)
                    .SelectMany(
                        one => one.Groups ?? [],
                        (one, group) =>
                            (string[])
                                [
                                    group.Name,
                                    one.Name,
                                    Number(group.People, 0),
                                    .. names.Select(group.Metrics.GetValueOrDefault).SelectMany(MeanAndInterval),
                                ]
                    )
                    .OrderBy(row => row[0], StringComparer.Ordinal),
            ]
        );
    }

    public static List<ReportTable> Tables(DetectorResult detector) =>
        [.. Groups(detector), .. detector.Analysis is { } analysis ? AnalysisTables.Of(analysis) : []];

    public static IEnumerable<object> Plots(StudyAnalysis analysis, string id, NightLinks links) =>
        SleepMeasure
            .OfAStudy.Where(measure =>
                analysis.Discrepancies.TryGetValue(measure.Name, out var found) && (found.N > 2 || measure == SleepMeasure.TotalSleep)
            )
            .Select(measure =>
            {
                var found = analysis.Discrepancies[measure.Name];
                return new
                {
                    Id = id + measure.Name,
                    measure.Title,
                    Svg = BlandAltmanPlot.Svg(found, analysis.Options.Size, measure.Unit, id + measure.Name, links),
                    Caption =
                        $"{Words.Count(found.N, "night")}. The {(found.HasProportionalBias ? "proportional " : "")}bias is solid"
                        + (found.N > 1 ? ", and the 95% limits of agreement dashed. A band is a line's 95% interval." : "."),
                };
            });

    public static object? Methods(ScenarioResult scenario) =>
        scenario.Study is not { } study
            ? null
            : new
            {
                Text = StudyMethods.Of(scenario),
                Tables = new List<ReportTable>
                {
                    new(
                        "Input checksums",
                        2,
                        ["File", "SHA-256", "Bytes"],
                        [.. study.Inputs.Select(input => new[] { input.File, input.Sha256, Number(input.Bytes, 0) })]
                    )
                    {
                        IsDetail = true,
                    },
                },
            };

    private static string[] MeanAndInterval(MetricSummary? summary) =>
        summary is null ? ["", ""] : [summary.Metric.Format(summary.Mean), DetectorSection.Interval(summary)];

    private static IEnumerable<ReportTable> Groups(DetectorResult detector) =>
        detector.Groups is [_, ..] groups
            ?
            [
                new ReportTable(
                    "Results by group",
                    2,
                    ["Metric", "Group", "People", "Nights", "Mean", "Its interval", "Pooled", "Coverage"],
                    [
                        .. groups
                            .SelectMany(group => group.Metrics.Keys)
                            .Distinct()
                            .SelectMany(name =>
                                groups
                                    .Where(group => group.Metrics.ContainsKey(name))
                                    .Select(group =>
                                    {
                                        var summary = group.Metrics[name];
                                        return (string[])
                                            [
                                                summary.Metric.TitleWithUnit,
                                                group.Name,
                                                Number(group.People, 0),
                                                Number(group.Nights, 0),
                                                .. MeanAndInterval(summary),
                                                summary.Metric.Format(summary.Pooled),
                                                Number(summary.Coverage, 3),
                                            ];
                                    })
                            ),
                    ]
                ),
            ]
            : [];
}
