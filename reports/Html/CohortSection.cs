using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;
using static SleepBench.Reports.Study.ReportTable;

namespace SleepBench.Reports.Html;

/// <summary>The report's tables of who was studied, who was left out, and which detector suits whom.</summary>
internal static class CohortSection
{
    public static IEnumerable<ReportTable> Tables(StudyResult? study) =>
        study is null
            ? []
            : new[] { Exclusions(study), Participants(study.Cohort), Paired(study.Cohort), Rankings(study.Cohort) }
                .Concat(study.Cohort.Subgroups.Select(own => Subgroups(own.Key, own.Value)))
                .Where(table => table.Rows.Count > 0);

    public static ReportTable Paired(CohortResult cohort) =>
        new(
            "Detectors, pair by pair",
            2,
            ["Metric", "Difference of", "People", "Mean", "Its interval", "p", "Adjusted p"],
            [
                .. from pair in cohort.Paired
                let metric = MetricCatalog.Find(pair.Metric)!
                select new[]
                {
                    metric.TitleWithUnit,
                    $"{pair.First} less {pair.Second}",
                    Number(pair.People, 0),
                    metric.Format(pair.Difference),
                    Between(metric, pair.Interval),
                    Chance(pair.P),
                    Chance(pair.PAdjusted),
                },
            ]
        )
        {
            Caption = "Paired t tests over people, on the same nights. The adjusted p allows for all the rows of this table.",
        };

    private static string Between(Metric metric, Bounds? bounds) =>
        bounds is null ? "" : $"{metric.Format(bounds.Lower)} to {metric.Format(bounds.Upper)}";

    private static ReportTable Exclusions(StudyResult study) =>
        new("Nights that the study excludes", 2, ["Night", "Reason"], [.. study.Exclusions.Select(one => new[] { one.Night, one.Reason })]);

    private static ReportTable Participants(CohortResult cohort) =>
        new(
            "Participants",
            2,
            ["Trait", "Subgroups", "People", "Missing", "Mean", "SD", "Least", "Most"],
            [
                .. cohort.Traits.Select(trait =>
                    new[]
                    {
                        trait.Name,
                        string.Join("; ", trait.Levels.Select(level => Invariant($"{level.Name}: {level.People}"))),
                        Number(trait.People, 0),
                        Number(trait.Missing, 0),
                        Number(trait.Mean, 1),
                        Number(trait.Sd, 1),
                        Number(trait.Min, 1),
                        Number(trait.Max, 1),
                    }
                ),
            ]
        );

    private static ReportTable Rankings(CohortResult cohort)
    {
        string[] names = [.. cohort.Subgroups.Keys];
        string[] Row(Ranking ranking)
        {
            var metric = MetricCatalog.Find(ranking.Metric)!;
            string Cell(RankedDetector? one) =>
                one is null
                    ? ""
                    : Invariant($"{one.Rank}: {metric.Format(one.Mean)}")
                        + (one.Interval is null ? "" : $" ({Between(metric, one.Interval)})")
                        + (one.Coverage < Judging.Gate.DefaultMinCoverage ? $", only {Coverage.Percent(one.Coverage)} scored" : "");
            var open = ranking.Detectors.Where(one => one.MayBeBest).Select(one => one.Name).ToList();
            return
            [
                metric.TitleWithUnit,
                ranking.Column.Length == 0 ? "everyone" : $"{ranking.Column} {ranking.Level}",
                ranking.Best ?? (open.Count == 0 ? "none scored enough" : $"cannot choose: {string.Join(" or ", open)}"),
                Number(ranking.People, 0),
                .. names.Select(name => Cell(ranking.Detectors.FirstOrDefault(one => one.Name == name))),
            ];
        }

        return new("Which detector for whom", 3, ["Metric", "For", "Best", "People", .. names], [.. cohort.Rankings.Select(Row)])
        {
            Caption =
                "Each cell is the rank, the mean over people and its 95% interval. Detectors are compared person by person, "
                + "so one can be the best although the intervals overlap.",
        };
    }

    private static ReportTable Subgroups(string detector, List<Subgroup> subgroups) =>
        new(
            $"Subgroups, for {detector}",
            3,
            ["Metric", "Trait", "Subgroup", "People", "Mean", "Its interval", "p", "Adjusted p"],
            [
                .. from subgroup in subgroups
                let metric = MetricCatalog.Find(subgroup.Metric)!
                from level in subgroup.Levels.Index()
                select new[]
                {
                    metric.TitleWithUnit,
                    subgroup.Column,
                    level.Item.Name,
                    Number(level.Item.People, 0),
                    metric.Format(level.Item.Mean),
                    Between(metric, level.Item.Interval),
                    level.Index == 0 ? Chance(subgroup.P) : "",
                    level.Index == 0 ? Chance(subgroup.PAdjusted) : "",
                },
            ]
        )
        {
            Caption =
                "p is of Welch's test that a trait's subgroups share a mean, and the adjusted p allows for all the tests of this table. "
                + "A large p does not show that they are alike.",
            IsDetail = !subgroups.Exists(one => one.PAdjusted < MeanTest.Significance),
        };
}
