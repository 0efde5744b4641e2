using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports;

/// <param name="Name">The detector's.</param>
/// <param name="Rank">From 1.</param>
/// <param name="Mean">Over the ranking's people.</param>
/// <param name="Interval">Of that mean.</param>
/// <param name="Coverage">The share that it scored of all the subgroup's nights.</param>
/// <param name="MayBeBest">Whether it has the coverage, and is not shown to be worse than the first.</param>
internal sealed record RankedDetector(string Name, int Rank, double Mean, Bounds? Interval, double Coverage, bool MayBeBest);

/// <summary>
/// The detectors in order for one subgroup, over the people for whom all have a value. Each is held against the first by a paired t test,
/// with Bonferroni's correction for the others, as in Hsu's (1984) comparisons with the best. One that gives up on much of the time comes
/// last, since abstaining on what is hard improves every figure.
/// </summary>
/// <param name="Column">The trait; empty for everyone.</param>
/// <param name="Level">Its subgroup; empty for everyone.</param>
/// <param name="Metric">What they are ranked by.</param>
/// <param name="People">How many it rests on.</param>
/// <param name="Detectors">The best first.</param>
internal sealed record Ranking(string Column, string Level, string Metric, int People, IReadOnlyList<RankedDetector> Detectors)
{
    /// <summary>Null where the data cannot choose.</summary>
    public string? Best => Detectors.Where(one => one.MayBeBest).ToList() is [var only] ? only.Name : null;

    /// <summary>Null unless two detectors have values for the same person there.</summary>
    public static Ranking? Of(IReadOnlyList<DetectorResult> detectors, Metric metric, string column, TraitLevel? level)
    {
        bool IsIn(string subject) => level?.Subjects.Contains(subject) != false;
        var rivals = detectors
            .Select(one => (Result: one, Values: CohortResult.ValuesOf(one, metric)))
            .Where(one => one.Values.Count > 0)
            .ToList();
        var people =
            rivals.Count < 2
                ? []
                : rivals[0].Values.Keys.Where(one => IsIn(one) && rivals.TrueForAll(rival => rival.Values.ContainsKey(one))).ToList();
        if (people.Count == 0)
        {
            return null;
        }

        var ordered = (
            from rival in rivals
            let values = people.ConvertAll(person => rival.Values[person])
            let covered = rival
                .Result.Metrics[metric.Name]
                .BySubject.Where(one => IsIn(one.Subject))
                .Select(one => one.Reading.Coverage)
                .ToList()
            let coverage = new Coverage(covered.Sum(one => one.ScorableS), covered.Sum(one => one.ScoredS)).Share
            orderby coverage < Gate.DefaultMinCoverage, metric.Badness(values.Average())
            select (rival.Result.Name, Values: values, Coverage: coverage)
        ).ToList();
        bool IsWorse(List<double> values) =>
            people.Count >= CohortResult.MinPeopleOfALevel
            && new MeanTest([.. values.Zip(ordered[0].Values, (own, first) => own - first)]).P
                < MeanTest.Significance / (ordered.Count - 1);
        return new Ranking(
            column,
            level?.Name ?? "",
            metric.Name,
            people.Count,
            [
                .. ordered.Select(
                    (one, place) =>
                        new RankedDetector(
                            one.Name,
                            place + 1,
                            one.Values.Average(),
                            Bootstrap.OfMean(one.Values)?.Clamp(metric.Lowest, metric.Highest),
                            one.Coverage,
                            one.Coverage >= Gate.DefaultMinCoverage && !IsWorse(one.Values)
                        )
                ),
            ]
        );
    }
}
