using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Study;

/// <summary>Schuirmann's (1987) two one-sided tests of a bias against a margin either side of 0.</summary>
/// <param name="Margin">As the study stated it.</param>
/// <param name="Interval">The bias's 90% interval, which lies within the margin exactly when both tests pass at 5%.</param>
/// <param name="P">The larger of the two. Null with a single person.</param>
internal sealed record Equivalence(double Margin, Bounds? Interval, double? P)
{
    public bool IsEquivalent => P < MeanTest.Significance;
}

/// <summary>Student's tests of the mean of one value for each person, such as the difference between two devices.</summary>
internal sealed class MeanTest(IReadOnlyList<double> values)
{
    public const double Significance = 0.05;

    public int People => values.Count;

    public double Mean { get; } = values.Mean();

    /// <summary>Two-sided, against a mean of 0. Null with a single person.</summary>
    public double? P => People < 2 ? null : Math.Min(1, 2 * Math.Min(Below(0), Above(0)));

    private double StandardError { get; } = values.StandardDeviation() / Math.Sqrt(values.Count);

    /// <summary>Holm's (1979) adjustment of a family of tests, in their own order. Those that were not made stay null.</summary>
    public static double?[] Holm(IReadOnlyList<double?> tests)
    {
        var made = tests.Index().Where(one => one.Item is not null).OrderBy(one => one.Item).ToList();
        var (adjusted, highest) = (new double?[tests.Count], 0.0);
        foreach (var (rank, (place, p)) in made.Index())
        {
            adjusted[place] = highest = Math.Min(1, Math.Max(highest, (made.Count - rank) * p!.Value));
        }

        return adjusted;
    }

    /// <summary>Welch's (1951) test that groups share a mean, whatever their spreads. Null unless two groups have some spread.</summary>
    public static double? Welch(IReadOnlyList<IReadOnlyList<double>> groups)
    {
        var parts = groups.Select(own => (N: own.Count, Mean: own.Mean(), Weight: own.Count / own.Variance())).ToList();
        if (parts.Count < 2 || !parts.TrueForAll(part => double.IsFinite(part.Weight)))
        {
            return null;
        }

        var (k, weight) = (parts.Count, parts.Sum(part => part.Weight));
        double mean = parts.Sum(part => part.Weight * part.Mean) / weight;
        double imbalance = parts.Sum(part => Math.Pow(1 - (part.Weight / weight), 2) / (part.N - 1));
        double between = parts.Sum(part => part.Weight * Math.Pow(part.Mean - mean, 2)) / (k - 1);
        double f = between / (1 + (2.0 * (k - 2) * imbalance / ((k * k) - 1)));
        return 1 - FisherSnedecor.CDF(k - 1, ((k * k) - 1) / (3 * imbalance), f);
    }

    public Bounds? Interval(double level = 0.95) =>
        People >= 2 && Student.Quantile(People - 1, (1 + level) / 2) * StandardError is var half ? new(Mean - half, Mean + half) : null;

    public Equivalence Within(double margin) =>
        new(margin, Interval(1 - (2 * Significance)), People < 2 ? null : Math.Max(Below(margin), Above(-margin)));

    /// <summary>The chance of a mean this low, if the true one were that.</summary>
    private double Below(double trueMean) => Tail(Mean - trueMean);

    private double Above(double trueMean) => Tail(trueMean - Mean);

    // Values that are all alike have no error to divide by.
    private double Tail(double difference) =>
        StandardError > 0 ? StudentT.CDF(0, 1, People - 1, difference / StandardError) : (1 + Math.Sign(difference)) / 2.0;
}
