using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports;

internal sealed record SubgroupLevel(string Name, int People, double? Mean, Bounds? Interval);

/// <summary>One detector's metric in each subgroup of a trait, with the test of whether they differ.</summary>
internal sealed record Subgroup(string Column, string Metric, double? P, IReadOnlyList<SubgroupLevel> Levels)
{
    /// <summary>By Holm, over all of that detector's tests.</summary>
    public double? PAdjusted { get; init; }
}

/// <summary>The first detector's metric less the second's, over the people for whom both have a value.</summary>
internal sealed record PairedDifference(
    string First,
    string Second,
    string Metric,
    int People,
    double Difference,
    Bounds? Interval,
    double? P
)
{
    /// <summary>By Holm, over all the pairs and metrics.</summary>
    public double? PAdjusted { get; init; }
}

/// <summary>
/// What a study shows across its people: how each detector's error varies between subgroups, and how the detectors differ. Every person
/// counts once, with the value that gates use, however many nights they have.
/// </summary>
internal sealed class CohortResult
{
    /// <summary>A smaller subgroup is shown, but left out of the test.</summary>
    public const int MinPeopleOfALevel = 3;

    private const int MaxMetrics = 8;
    private static readonly string[] Usual = ["sleep_wake.kappa", "stages.kappa", "tst.mae", "heart_rate.mae", "index.mae"];

    public CohortResult(IReadOnlyList<DetectorResult> detectors, IEnumerable<string> gated, IReadOnlyList<Trait> traits)
    {
        Traits = traits;
        bool IsGiven(Metric metric) => detectors.Any(detector => ValuesOf(detector, metric).Count > 0);
        var chosen = gated.Concat(Usual).Distinct().Select(name => MetricCatalog.Find(name)!);
        var metrics = chosen.Where(metric => metric.Cohort is null && IsGiven(metric)).Take(MaxMetrics).ToList();
        Subgroups = detectors.ToDictionary(
            detector => detector.Name,
            detector => SubgroupsOf(detector, [.. metrics.Append(MetricCatalog.Find("tst.bias")!).Distinct()])
        );
        List<PairedDifference> paired =
        [
            .. from metric in metrics
            from first in detectors.Index()
            from second in detectors.Skip(first.Index + 1)
            let test = Between(ValuesOf(first.Item, metric), ValuesOf(second, metric))
            where test.People > 0
            select new PairedDifference(first.Item.Name, second.Name, metric.Name, test.People, test.Mean, test.Interval(), test.P),
        ];
        Paired = [.. paired.Zip(MeanTest.Holm(paired.ConvertAll(one => one.P)), (one, adjusted) => one with { PAdjusted = adjusted })];

        // A bias near 0 may be large errors both ways, so it ranks nobody.
        Rankings =
        [
            .. from metric in metrics
            where metric.Better != Better.NearZero
            from level in traits.SelectMany(trait => trait.Levels.Select(own => (trait.Name, (TraitLevel?)own))).Prepend(("", null))
            let ranking = Ranking.Of(detectors, metric, level.Item1, level.Item2)
            where ranking is not null
            select ranking,
        ];
    }

    public IReadOnlyList<Trait> Traits { get; }

    /// <summary>By the detector's name.</summary>
    public IReadOnlyDictionary<string, List<Subgroup>> Subgroups { get; }

    public IReadOnlyList<PairedDifference> Paired { get; }

    public IReadOnlyList<Ranking> Rankings { get; }

    /// <summary>Of each person who has one.</summary>
    public static OrderedDictionary<string, double> ValuesOf(DetectorResult detector, Metric metric) =>
        new(
            from person in detector.Metrics.GetValueOrDefault(metric.Name)?.BySubject ?? []
            where person.Reading.Value is not null
            select KeyValuePair.Create(person.Subject, person.Reading.Value!.Value)
        );

    public static MeanTest Between(OrderedDictionary<string, double> first, OrderedDictionary<string, double> second) =>
        new([.. first.Where(one => second.ContainsKey(one.Key)).Select(one => one.Value - second[one.Key])]);

    private List<Subgroup> SubgroupsOf(DetectorResult detector, List<Metric> metrics)
    {
        Subgroup Of(Trait trait, Metric metric, OrderedDictionary<string, double> values)
        {
            var groups = trait
                .Levels.Select(level => values.Where(one => level.Subjects.Contains(one.Key)).Select(one => one.Value).ToList())
                .ToList();
            SubgroupLevel Level(TraitLevel level, List<double> own) =>
                new(
                    level.Name,
                    own.Count,
                    own.Count == 0 ? null : own.Average(),
                    Bootstrap.OfMean(own)?.Clamp(metric.Lowest, metric.Highest)
                );
            return new(
                trait.Name,
                metric.Name,
                MeanTest.Welch(groups.FindAll(own => own.Count >= MinPeopleOfALevel)),
                [.. trait.Levels.Zip(groups, Level)]
            );
        }

        List<Subgroup> all =
        [
            .. from trait in Traits
            where trait.Levels.Count > 1
            from metric in metrics
            let values = ValuesOf(detector, metric)
            where values.Count > 0
            select Of(trait, metric, values),
        ];
        return [.. all.Zip(MeanTest.Holm(all.ConvertAll(one => one.P)), (one, adjusted) => one with { PAdjusted = adjusted })];
    }
}
