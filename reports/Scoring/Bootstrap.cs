using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>A 95% interval.</summary>
internal sealed record Bounds(double Lower, double Upper)
{
    public Bounds Clamp(double lowest, double highest) => new(Math.Max(Lower, lowest), Math.Min(Upper, highest));
}

/// <summary>
/// 95% intervals that resample subjects. With few subjects the percentile bootstrap is far too narrow, which would let gates on
/// a bound pass too easily, so each end is the wider of it and a Student interval on the bootstrap's standard error.
/// </summary>
internal static class Bootstrap
{
    private const int Resamples = 2000;

    public static double StudentQuantile(int degreesOfFreedom) => StudentT.InvCDF(0, 1, degreesOfFreedom, 0.975);

    public static Bounds? OfMean(IReadOnlyList<double> values) =>
        values.ToArray() is [_, _, ..] all
            ? Around(ArrayStatistics.Mean(all), Replicates.OfMean(all, Resamples, Draws()), all.Length)
            : null;

    /// <summary>Null with under two subjects, or when the statistic is undefined in over 2.5% of the resamples.</summary>
    public static Bounds? Of<T>(T[] subjects, Func<T[], double?> statistic)
    {
        int count = subjects.Length;
        if (count < 2 || statistic(subjects) is not { } estimate)
        {
            return null;
        }

        var random = Draws();
        var sample = new T[count];
        List<double> replicates = [];
        for (int resample = 0; resample < Resamples; resample++)
        {
            for (int i = 0; i < count; i++)
            {
                sample[i] = subjects[random.Index(count)];
            }

            if (statistic(sample) is { } replicate)
            {
                replicates.Add(replicate);
            }
        }

        return replicates.Count < 0.975 * Resamples ? null : Around(estimate, replicates, count);
    }

    private static RandomStream Draws() => new(0, "bootstrap");

    private static Bounds Around(double estimate, IEnumerable<double> replicates, int count)
    {
        double[] sorted = [.. replicates];
        Array.Sort(sorted);
        double halfWidth = StudentQuantile(count - 1) * ArrayStatistics.StandardDeviation(sorted) * Math.Sqrt(count / (count - 1.0));
        return new Bounds(
            Math.Min(estimate - halfWidth, SortedArrayStatistics.Quantile(sorted, 0.025)),
            Math.Max(estimate + halfWidth, SortedArrayStatistics.Quantile(sorted, 0.975))
        );
    }
}
