using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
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
            .All.Where(measure =>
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
                        + (found.N > 1 ? ", and the 95% limits of agreement dashed." : "."),
                };
            });

    public static object? Methods(ScenarioResult scenario) =>
        scenario.Study is not { } study
            ? null
            : new
            {
                Text = ((string[])
                    [
                        $"{Words.Count(scenario.Recordings, "recording")} of {Words.Count(scenario.Subjects, "subject")} were scored with "
                            + $"SleepBench {Product.Version}"
                            + (study.Unreadable.Count == 0 ? "." : $"; {study.Unreadable.Count} more could not be read."),
                        .. scenario.Detectors is [_, ..] all && all.All(one => one.IsAScreener) ? [] : OfStages(scenario, study),
                        "Intervals of metrics and milestones are for the mean over people: "
                            + "the wider of a percentile bootstrap of 2,000 resamples and a Student interval.",
                        scenario.Detectors.Any(detector => detector.Screening is not null) ? ScreeningSection.Methods : "",
                    ])
                    .Where(sentence => sentence.Length > 0)
                    .ToList(),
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

    private static string[] OfStages(ScenarioResult scenario, StudyResult study) =>
        [
            "Epochs were paired by time on the reference's grid, and those unscored on either side were excluded. "
                + (
                    scenario.Detectors.Any(detector => detector.Scores.Any(score => score.Audit?.AppliedShiftS is not (null or 0)))
                        ? "The findings were shifted by the amounts in the alignment table."
                        : "No findings were shifted."
                ),
            study.Scorers.Count == 0
                ? ""
                : $"The reference was the majority of {study.Scorers.Count} scorers, "
                    + "with ties going to the one who agreed most with the rest that night.",
            study.Analysis.Measures == MeasuredOver.BothScored
                ? "Sleep measures were taken only over the epochs that both sides scored, "
                    + "which hides any time that the device left out."
                : "The reference's sleep measures were taken over its whole night, and the device's over the same epochs, "
                    + "with unscored time counted as not asleep.",
            "Sleep measures, discrepancies and per-stage agreement follow Menghini et al. 2021, "
                + "with the size of a measurement taken as "
                + (study.Analysis.Size == SizeMeasure.Mean ? "the mean of the pair" : "the reference's value")
                + (study.Analysis.Log ? " and limits from logarithms" : "")
                + (
                    study.Analysis.Intervals == IntervalMethod.Bootstrap
                        ? ". Their 95% intervals are a basic bootstrap of 10,000 resamples of people."
                        : ". Their 95% intervals are Student's, or resample people where some have several nights."
                ),
        ];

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
