using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Realism;

/// <summary>A figure with its 95% interval over people. Null is undefined.</summary>
internal sealed record Figure(double? Value, Bounds? Interval)
{
    public static Figure Of<T>(IEnumerable<T> people, Func<T[], double?> statistic)
    {
        T[] all = [.. people];
        return new Figure(statistic(all), Bootstrap.Of(all, statistic));
    }

    /// <summary>Less a figure of other people. The interval is Zou and Donner's (2008), from the two intervals' own arms.</summary>
    public Figure Minus(Figure other) =>
        (this, other) is ({ Value: { } own, Interval: { } ours }, { Value: { } their, Interval: { } theirs })
            ? new Figure(
                own - their,
                new Bounds(
                    own - their - double.Hypot(own - ours.Lower, theirs.Upper - their),
                    own - their + double.Hypot(ours.Upper - own, their - theirs.Lower)
                )
            )
            : new Figure(Value - other.Value, null);
}

/// <summary>One detector's kappa when it is trained and tested on real people, and when on simulated ones.</summary>
internal sealed record VariantKappas(string Name, double? Real, double? Simulated)
{
    /// <summary>A matrix for each real person, in the same order for every variant.</summary>
    [JsonIgnore]
    public IReadOnlyList<ConfusionMatrix> RealPeople { get; init; } = [];

    public static VariantKappas Of(string name, List<ConfusionMatrix> real, List<ConfusionMatrix> simulated) =>
        new(name, Prediction.Kappa(real), Prediction.Kappa(simulated)) { RealPeople = real };
}

/// <summary>How well results in simulation predict results on people. Each list has a matrix for each person who was tested.</summary>
/// <param name="realOnReal">Of the learner that real people taught.</param>
/// <param name="simulatedOnReal">Of the learner that simulated people taught, on the same people in the same order.</param>
/// <param name="simulatedOnSimulated">Of that learner on other simulated people.</param>
internal sealed class Prediction(
    List<ConfusionMatrix> realOnReal,
    List<ConfusionMatrix> simulatedOnReal,
    List<ConfusionMatrix> simulatedOnSimulated
)
{
    public const double MinTransfer = 0.85;
    public const double MaxDifficultyGap = 0.05;
    public const double MinRanking = 0.9;

    // Under this kappa real data taught next to nothing, and any ratio to it would be noise.
    private const double LeastKappaForRatio = 0.05;

    private const int CeilingResamples = 500;

    public required string Task { get; init; }

    public required string Cohort { get; init; }

    public required Evidence CohortEvidence { get; init; }

    public required Evidence Evidence { get; init; }

    /// <summary>Whether each third of the cohort was tested in turn, and not one third alone.</summary>
    public required bool IsInFolds { get; init; }

    /// <summary>On each side.</summary>
    public required int TrainingNights { get; init; }

    public required IReadOnlyList<string> TestedPeople { get; init; }

    public int TestedSimulatedPeople { get; } = simulatedOnSimulated.Count;

    public Figure RealOnReal { get; } = Figure.Of(realOnReal, Kappa);

    public Figure SimulatedOnReal { get; } = Figure.Of(simulatedOnReal, Kappa);

    public Figure SimulatedOnSimulated { get; } = Figure.Of(simulatedOnSimulated, Kappa);

    /// <summary>The share of the real learner's kappa that the simulated one reaches on real people.</summary>
    public Figure Transfer { get; } =
        Figure.Of(realOnReal.Zip(simulatedOnReal), people =>
            Kappa(people.Select(one => one.First)) is { } real and >= LeastKappaForRatio
                ? Kappa(people.Select(one => one.Second)) / real
                : null
        );

    /// <summary>Over 0, the simulator is easier than life.</summary>
    public Figure Difficulty => SimulatedOnSimulated.Minus(RealOnReal);

    /// <summary>Spearman's correlation between the variants' kappas in the two worlds.</summary>
    public double? Ranking => AgainstReal([.. Variants.Select(one => one.Simulated)]);

    /// <summary>
    /// The ranking that a flawless simulator could expect. So few people rank close rivals partly by chance, which this measures: it is
    /// the mean correlation between their own order and that of resamples of them.
    /// </summary>
    public double? RankingCeiling
    {
        get
        {
            var random = new RandomStream(0, "ranking");
            int count = Variants.Count == 0 ? 0 : Variants[0].RealPeople.Count;
            return Enumerable
                .Range(0, CeilingResamples)
                .Select(_ => Enumerable.Range(0, count).Select(_ => random.Index(count)).ToList())
                .Average(people => AgainstReal([.. Variants.Select(one => Kappa(people.Select(person => one.RealPeople[person])))]));
        }
    }

    public required IReadOnlyList<VariantKappas> Variants { get; init; }

    public required FeatureGiveaways Giveaways { get; init; }

    /// <summary>Pooled over the people.</summary>
    public static double? Kappa(IEnumerable<ConfusionMatrix> people) =>
        people.ToList() is [var first, ..] all ? ConfusionMatrix.Sum(first.Labels.Count, all).Kappa : null;

    private double? AgainstReal(List<double?> kappas) =>
        !kappas.Contains(null)
        && Variants.All(one => one.Real is not null)
        && Correlation.Spearman(Variants.Select(one => one.Real!.Value), kappas.OfType<double>()) is var correlation
        && double.IsFinite(correlation)
            ? correlation
            : null;
}
