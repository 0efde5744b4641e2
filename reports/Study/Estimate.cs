using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Study;

/// <summary>A figure with its 95% interval, where it has one.</summary>
internal sealed record Estimate(double Value, Bounds? Interval)
{
    private const int Resamples = 10_000;

    public bool ExcludesZero => Interval is { } bounds && (bounds.Lower > 1e-9 || bounds.Upper < -1e-9);

    public static Estimate Student(double value, double standardError, int degreesOfFreedom) =>
        degreesOfFreedom >= 1 && Bootstrap.StudentQuantile(degreesOfFreedom) * standardError is var half && double.IsFinite(half)
            ? new Estimate(value, new Bounds(value - half, value + half))
            : new Estimate(value, null);

    /// <summary>Basic bootstrap intervals for several statistics at once, each computed anew on every resample of the people.</summary>
    public static Estimate[] Resampled<T>(T[] people, Func<T[], double[]> statistics)
    {
        double[] values = statistics(people);
        if (people.Length < 2)
        {
            return Array.ConvertAll(values, value => new Estimate(value, null));
        }

        var random = Draws();
        var sample = new T[people.Length];
        var replicates = new double[Resamples][];
        for (int resample = 0; resample < Resamples; resample++)
        {
            for (int i = 0; i < sample.Length; i++)
            {
                sample[i] = people[random.Index(people.Length)];
            }

            replicates[resample] = statistics(sample);
        }

        return [.. values.Select((value, index) => Basic(value, replicates.Select(replicate => replicate[index])))];
    }

    /// <summary>The same for a mean.</summary>
    public static Estimate OfMean(double[] values) =>
        Basic(ArrayStatistics.Mean(values), values.Length < 2 ? [] : Replicates.OfMean(values, Resamples, Draws()));

    /// <summary>The same for a multiple of the SD about a line, where each person gives one point.</summary>
    public static Estimate OfResidualSds(double value, double sds, double[] x, double[] y) =>
        Basic(value, Replicates.OfResidualSd(x, y, Resamples, Draws()).Select(sd => sds * sd));

    private static RandomStream Draws() => new(0, "basic-bootstrap");

    private static Estimate Basic(double value, IEnumerable<double> replicates)
    {
        double[] known = [.. replicates.Where(double.IsFinite)];
        Array.Sort(known);
        double Mirrored(double share) => (2 * value) - SortedArrayStatistics.Quantile(known, share);
        return new(value, known.Length < 0.95 * Resamples || !double.IsFinite(value) ? null : new Bounds(Mirrored(0.975), Mirrored(0.025)));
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
                    : Estimate.OfMean(known).Interval
            );
    }
}
