using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Realism;

/// <summary>One figure for each person, and its median and range over them.</summary>
internal sealed record AcrossPeople(double Median, double Min, double Max, int People)
{
    public static AcrossPeople? Of(IEnumerable<double> figures) =>
        figures.Where(double.IsFinite).ToList() is [_, ..] known
            ? new AcrossPeople(Quantiles.Of(known, 0.5), known.Min(), known.Max(), known.Count)
            : null;
}

/// <summary>One feature on both sides.</summary>
/// <param name="Feature">Its name.</param>
/// <param name="Of">"all", a stage, or <see cref="LayerComparison.Explained"/>.</param>
/// <param name="Real">The real people's figures.</param>
/// <param name="Simulated">The simulated people's.</param>
internal sealed record FeatureComparison(string Feature, string Of, AcrossPeople Real, AcrossPeople Simulated)
{
    /// <summary>Whether the simulated median lies within the range of the real people.</summary>
    public bool Inside => Simulated.Median >= Real.Min && Simulated.Median <= Real.Max;
}

/// <summary>Real and simulated samples of one layer, side by side.</summary>
internal sealed class LayerComparison(Layer layer, IReadOnlyList<Sample> real, IReadOnlyList<Sample> simulated)
{
    /// <summary>The share of a person's variance that the stage explains (η²). The less it is, the more the stages overlap.</summary>
    public const string Explained = "share explained by stage";
    private const int FewestInGroup = 2;
    private static readonly string[] Groups = ["wake", "sleep", "light", "deep", "rem"];

    private readonly Lazy<double?> auc = new(() => Discriminator.Auc(real, simulated));

    public string Name => layer.Name;

    public double? Auc => auc.Value;

    public int RealPeople => real.DistinctBy(sample => sample.Person).Count();

    public int SimulatedPeople => simulated.DistinctBy(sample => sample.Person).Count();

    public int RealSamples => real.Count;

    public int SimulatedSamples => simulated.Count;

    /// <summary>
    /// What fitting minimises: the mean gap between the two sides' quantiles in real spreads, and between their shares explained by stage.
    /// </summary>
    public double Distance =>
        layer
            .Features.Select(
                (name, feature) =>
                {
                    double[] ours = [.. Values(simulated, feature).Order()];
                    double[] theirs = [.. Values(real, feature).Order()];
                    double Gap(double share) =>
                        Math.Abs(SortedArrayStatistics.Quantile(ours, share) - SortedArrayStatistics.Quantile(theirs, share));
                    double spread = (SortedArrayStatistics.Quantile(theirs, 0.9) - SortedArrayStatistics.Quantile(theirs, 0.1)) / 2.56;
                    double overlapGap = Compare(feature, Explained, own => ExplainedShare(own, feature)) is { } overlap
                        ? 2 * Math.Abs(overlap.Real.Median - overlap.Simulated.Median)
                        : 0;
                    return (Enumerable.Range(1, 9).Average(tenth => Gap(tenth / 10.0)) / spread) + overlapGap;
                }
            )
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Average();

    public IReadOnlyList<FeatureComparison> Features =>
        field ??= [
            .. layer
                .Features.SelectMany(
                    (_, feature) =>
                        (FeatureComparison?[])
                            [
                                Compare(feature, "all", own => Quantiles.Of(Values(own, feature), 0.5)),
                                .. Groups.Select(group =>
                                    Compare(feature, group, own =>
                                        own.Where(sample => sample.Group == group).ToList() is { Count: >= FewestInGroup } some
                                            ? Quantiles.Of(Values(some, feature), 0.5)
                                            : double.NaN
                                    )
                                ),
                                Compare(feature, Explained, own => ExplainedShare(own, feature)),
                            ]
                )
                .OfType<FeatureComparison>(),
        ];

    public IReadOnlyList<LevelGap> Giveaways =>
        field ??= LevelGap.Largest(
            from feature in layer.Features.Index()
            let sides = Distribution(feature.Index)
            select (feature.Item, sides.Real, sides.Simulated)
        );

    [JsonIgnore]
    public Layer Layer => layer;

    public (double[] Real, double[] Simulated) Distribution(int feature) => ([.. Values(real, feature)], [.. Values(simulated, feature)]);

    private static IEnumerable<double> Values(IEnumerable<Sample> samples, int feature) =>
        samples.Select(sample => sample.Values[feature]).Where(double.IsFinite);

    // On ranks, so that one wild window does not decide it.
    private static double ExplainedShare(IEnumerable<Sample> own, int feature)
    {
        var staged = own.Where(sample => sample.Group.Length > 0 && double.IsFinite(sample.Values[feature])).ToList();
        double[] ranks = staged.Select(sample => sample.Values[feature]).Ranks();
        var groups = staged.Zip(ranks).GroupBy(pair => pair.First.Group, pair => pair.Second).ToList();
        double mean = (ranks.Length + 1) / 2.0;
        return groups.Count < 2
            ? double.NaN
            : groups.Sum(group => group.Count() * Math.Pow(group.Average() - mean, 2)) / ranks.Sum(rank => Math.Pow(rank - mean, 2));
    }

    private FeatureComparison? Compare(int feature, string of, Func<IEnumerable<Sample>, double> figure) =>
        AcrossPeople.Of(real.GroupBy(sample => sample.Person).Select(figure)) is { } theirs
        && AcrossPeople.Of(simulated.GroupBy(sample => sample.Person).Select(figure)) is { } ours
            ? new FeatureComparison(layer.Features[feature], of, theirs, ours)
            : null;
}
