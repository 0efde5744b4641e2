using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Study;

/// <summary>A figure with its 95% interval, where it has one.</summary>
internal sealed record Estimate(double Value, Bounds? Interval)
{
    public bool ExcludesZero => Interval is { } bounds && (bounds.Lower > 1e-9 || bounds.Upper < -1e-9);

    public static Estimate Student(double value, double standardError, int degreesOfFreedom) =>
        degreesOfFreedom >= 1 && Bootstrap.StudentQuantile(degreesOfFreedom) * standardError is var half && double.IsFinite(half)
            ? new Estimate(value, new Bounds(value - half, value + half))
            : new Estimate(value, null);

    /// <summary>Basic bootstrap intervals for several statistics at once, each computed anew on every resample of the people.</summary>
    public static Estimate[] Resampled<T>(T[] people, Func<T[], double[]> statistics)
    {
        const int resamples = 10_000;
        double[] values = statistics(people);
        if (people.Length < 2)
        {
            return Array.ConvertAll(values, value => new Estimate(value, null));
        }

        var random = new RandomStream(0, "basic-bootstrap");
        var sample = new T[people.Length];
        var replicates = new double[resamples][];
        for (int resample = 0; resample < resamples; resample++)
        {
            for (int i = 0; i < sample.Length; i++)
            {
                sample[i] = people[random.Index(people.Length)];
            }

            replicates[resample] = statistics(sample);
        }

        return
        [
            .. values.Select(
                (value, index) =>
                {
                    double[] known = [.. replicates.Select(replicate => replicate[index]).Where(double.IsFinite)];
                    Array.Sort(known);
                    return new Estimate(
                        value,
                        known.Length < 0.95 * resamples || !double.IsFinite(value)
                            ? null
                            : new Bounds(
                                (2 * value) - SortedArrayStatistics.Quantile(known, 0.975),
                                (2 * value) - SortedArrayStatistics.Quantile(known, 0.025)
                            )
                    );
                }
            ),
        ];
    }
}

/// <summary>A figure across people: its mean and SD, and the mean's interval.</summary>
internal sealed record Spread(int People, double Mean, double? Sd, Bounds? Interval)
{
    public static Spread? Of(IEnumerable<double?> values, IntervalMethod method)
    {
        double[] known = [.. values.OfType<double>()];
        double sd = ArrayStatistics.StandardDeviation(known);
        return known.Length == 0
            ? null
            : new Spread(
                known.Length,
                known.Average(),
                known.Length > 1 ? sd : null,
                method == IntervalMethod.Classic
                    ? Estimate.Student(known.Average(), sd / Math.Sqrt(known.Length), known.Length - 1).Interval
                    : Estimate.Resampled(known, sample => [ArrayStatistics.Mean(sample)])[0].Interval
            );
    }
}
