using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Comparing;
using SleepBench.Reports.Html;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.History;

/// <summary>Milestone 5: trends across builds, the last build against the one before, and norms of sleep by group.</summary>
internal sealed class HistoryReport(List<(string Label, StoredRun Run)> builds)
{
    public const string PageName = "history.html";
    private static readonly int[] Percentiles = [5, 25, 50, 75, 95];

    /// <summary>Each build against the one before it.</summary>
    public ReportTable Builds =>
        new(
            "Builds",
            3,
            ["label", "verdict", "against the last build that ran", "scenarios"],
            [
                .. builds.Select(
                    (build, index) =>
                        new[]
                        {
                            build.Label,
                            Words.Of(build.Run.Verdict),
                            index == 0 ? "" : Against(index).Text,
                            Invariant($"{build.Run.Scenarios.Count}"),
                        }
                ),
            ]
        );

    /// <summary>From the latest run of each scenario. Each person counts once, by the mean of their nights.</summary>
    public ReportTable Norms =>
        new(
            "Percentiles of the reference's sleep",
            3,
            ["group", "evidence", "measure", "people", .. Percentiles.Select(percent => Invariant($"{percent}th"))],
            [
                .. Latest()
                    .SelectMany(scenario =>
                        scenario
                            .Detectors.MaxBy(detector => detector.Metrics.GetValueOrDefault("stages.coverage")?.Mean ?? 0)
                            ?.Subjects.SelectMany(subject =>
                                subject.Recordings.SelectMany(recording =>
                                    recording.Nights.Select(night =>
                                        (
                                            Group: recording.Group.Length > 0 ? recording.Group : scenario.Name,
                                            scenario.Evidence,
                                            Person: subject.Name,
                                            night.Reference
                                        )
                                    )
                                )
                            )
                        ?? []
                    )
                    .GroupBy(night => (night.Group, night.Evidence))
                    .SelectMany(group =>
                        SleepMeasure.All.Select(measure =>
                            (
                                group.Key,
                                measure,
                                Values: group
                                    .GroupBy(night => night.Person)
                                    .Select(own => own.Average(night => measure.Read(night.Reference)))
                                    .OfType<double>()
                                    .ToArray()
                            )
                        )
                    )
                    .Where(row => row.Values.Length > 0)
                    .Select(row =>
                        (string[])
                            [
                                row.Key.Group,
                                Words.Of(row.Key.Evidence),
                                $"{row.measure.Title} ({row.measure.Unit})",
                                Invariant($"{row.Values.Length}"),
                                .. Percentiles.Select(percent =>
                                    row.Values.Length * Math.Min(percent, 100 - percent) < 100
                                        ? ""
                                        : ReportTable.Number(row.Values.QuantileCustom(percent / 100.0, QuantileDefinition.R7), 1)
                                ),
                            ]
                    ),
            ]
        )
        {
            Caption =
                "A percentile is left empty until a person is expected beyond it. Simulated groups describe the simulator, not people.",
        };

    public FigurePage Page()
    {
        var page = new FigurePage("history", $"{Words.Count(builds.Count, "build")}, up to {builds[^1].Label}");
        page.Section("Releases").Tables.Add(Builds);
        if (builds.Count > 1 && Against(builds.Count - 1) is ({ } last, _))
        {
            page.Section($"{builds[^1].Label} against {Before(builds.Count - 1).Label}", ComparisonFiles.Headline(last) + ".")
                .Tables.AddRange(ComparisonFiles.Tables(last));
        }

        List<(double, string)> axis = [.. builds.Select((build, index) => ((double)index, build.Label))];
        foreach (var scenario in Latest())
        {
            var runs = builds.ConvertAll(build => build.Run.Scenarios.FirstOrDefault(one => one.Name == scenario.Name));
            bool isPaired = runs.OfType<StoredScenario>().DistinctBy(one => (one.Seed, one.NightsDigest)).Count() == 1;
            var section = page.Section(
                scenario.Name,
                $"Evidence: {Words.Of(scenario.Evidence)}. "
                    + $"Means with 95% bands.{(isPaired ? "" : " The nights differ between builds, which moves these figures too.")}"
            );
            string[] detectors = [.. runs.SelectMany(one => one?.Detectors ?? []).Select(detector => detector.Name).Distinct()];

            // As in a comparison, a scenario's only detector is one curve whatever its name.
            bool isOne = runs.TrueForAll(one => one is null or { Detectors.Count: 1 });
            detectors = isOne ? [string.Join(", ", detectors)] : detectors;
            foreach (var metric in scenario.Detectors.SelectMany(detector => Comparison.PrimaryMetrics(scenario, detector)).Distinct())
            {
                CurvePoint At(StoredScenario? run, string name) =>
                    run?.Detectors.FirstOrDefault(one => isOne || one.Name == name)?.Metrics.GetValueOrDefault(metric.Name) is { } summary
                        ? new CurvePoint(summary.Mean, summary.LowerBound, summary.UpperBound)
                        : default;
                section.Curves.Add(
                    page.Curve(
                        metric.TitleWithUnit,
                        "Build",
                        axis,
                        [.. detectors.Select(name => (name, (IReadOnlyList<CurvePoint>)runs.ConvertAll(run => At(run, name))))],
                        []
                    )
                );
            }
        }

        page.Section("Norms").Tables.Add(Norms);
        return page;
    }

    private IEnumerable<StoredScenario> Latest() =>
        builds.SelectMany(build => build.Run.Scenarios).GroupBy(scenario => scenario.Name).Select(same => same.Last());

    // A build whose detector broke has no figures.
    private (string Label, StoredRun Run) Before(int index) =>
        builds.Take(index).LastOrDefault(build => build.Run.Verdict != Verdict.Error, builds[index - 1]);

    private (Comparison? Comparison, string Text) Against(int index)
    {
        try
        {
            var comparison = Comparison.Of(Before(index).Run, builds[index].Run, new CompareOptions());
            return (comparison, ComparisonFiles.Text(comparison.Verdict));
        }
        catch (InputException refusal)
        {
            return (null, refusal.Message);
        }
    }
}
