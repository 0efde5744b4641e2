using System.Text.Json.Serialization;
using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>
/// Bland and Altman 1986: the mean of predicted minus reference, and limits of agreement 1.96 SD either side. Intervals are their
/// Student ones when each subject gives one pair; with several pairs a subject those are too narrow, so subjects are resampled,
/// and the SD allows for the repeated measurements.
/// </summary>
internal sealed class BlandAltman
{
    public const double LimitSds = 1.96;

    public BlandAltman(IReadOnlyList<ValuePair> pairs)
    {
        Pairs = pairs;
        double[] differences = [.. pairs.Select(pair => pair.Difference)];
        (Bias, Mae) = N == 0 ? (null, null) : ((double?)differences.Average(), (double?)differences.Average(Math.Abs));
        var subjects = DifferenceSums.OfEach(pairs.GroupBy(pair => pair.Subject, pair => pair.Difference));
        Sd = N < 2 ? null : DifferenceSums.Sd(subjects);
        if (Bias is not { } bias || Sd is not { } sd)
        {
            return;
        }

        Bounds? Interval(double sds, double varianceFactor)
        {
            double half = Bootstrap.StudentQuantile(N - 1) * sd * Math.Sqrt(varianceFactor / N);
            double centre = bias + (sds * sd);
            return subjects.Length == N
                ? new Bounds(centre - half, centre + half)
                : Bootstrap.Of(subjects, sample => DifferenceSums.Bias(sample) + (sds == 0 ? 0 : sds * DifferenceSums.Sd(sample)));
        }

        BiasInterval = Interval(0, 1);
        LowerInterval = Interval(-LimitSds, 3);
        UpperInterval = Interval(LimitSds, 3);
    }

    [JsonIgnore]
    public IReadOnlyList<ValuePair> Pairs { get; }

    public int N => Pairs.Count;

    public int Subjects => Pairs.DistinctBy(pair => pair.Subject).Count();

    public double? Bias { get; }

    public double? Sd { get; }

    public double? Lower => Bias - (LimitSds * Sd);

    public double? Upper => Bias + (LimitSds * Sd);

    public double? Mae { get; }

    public Bounds? BiasInterval { get; }

    public Bounds? LowerInterval { get; }

    public Bounds? UpperInterval { get; }

    /// <summary>The fuller model, where it was asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Study.Discrepancy? Analysis { get; init; }
}
