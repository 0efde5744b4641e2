using System.Runtime.Intrinsics;
using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>
/// Statistics of many resamples, four at a time. A running mean waits on a division for each value, so four take no longer than one.
/// Each has the very bits that it would have alone: the mean is Welford's (1962), and the variance Youngs and Cramer's (1971).
/// </summary>
internal static class Replicates
{
    private const int Lanes = 4;

    public static double[] OfMean(double[] values, int resamples, RandomStream random)
    {
        var sample = new Vector256<double>[values.Length];
        return Of(values.Length, resamples, random, drawn => Gather(values, drawn, sample));
    }

    /// <summary>The SD about the least-squares line of y on x; NaN where x does not vary.</summary>
    public static double[] OfResidualSd(double[] x, double[] y, int resamples, RandomStream random)
    {
        var (sampleX, sampleY) = (new Vector256<double>[x.Length], new Vector256<double>[x.Length]);
        return Of(x.Length, resamples, random, drawn => ResidualSd(sampleX, Gather(x, drawn, sampleX), sampleY, Gather(y, drawn, sampleY)));
    }

    private static double[] Of(int count, int resamples, RandomStream random, Func<int[], Vector256<double>> statistic)
    {
        var (drawn, replicates) = (new int[Lanes * count], new double[resamples + Lanes]);
        for (int done = 0; done < resamples; done += Lanes)
        {
            random.FillIndices(drawn, count);
            statistic(drawn).CopyTo(replicates, done);
        }

        return replicates[..resamples];
    }

    /// <returns>The samples' means.</returns>
    private static Vector256<double> Gather(double[] values, int[] drawn, Vector256<double>[] sample)
    {
        var (mean, count) = (Vector256<double>.Zero, Vector256<double>.Zero);
        for (int i = 0, n = sample.Length; i < n; i++)
        {
            var value = Vector256.Create(values[drawn[i]], values[drawn[n + i]], values[drawn[(2 * n) + i]], values[drawn[(3 * n) + i]]);
            count += Vector256<double>.One;
            mean += (value - mean) / count;
            sample[i] = value;
        }

        return mean;
    }

    private static Vector256<double> ResidualSd(
        Vector256<double>[] x,
        Vector256<double> meanX,
        Vector256<double>[] y,
        Vector256<double> meanY
    )
    {
        var (squares, products) = (Vector256<double>.Zero, Vector256<double>.Zero);
        for (int i = 0; i < x.Length; i++)
        {
            squares += (x[i] - meanX) * (x[i] - meanX);
            products += (x[i] - meanX) * (y[i] - meanY);
        }

        var varies = Vector256.GreaterThan(squares, Vector256.Create(Regression.LeastSquares));
        var slope = Vector256.ConditionalSelect(varies, products / squares, Vector256.Create(double.NaN));
        var (sum, variance, before) = (y[0] - meanY - (slope * (x[0] - meanX)), Vector256<double>.Zero, Vector256<double>.One);
        for (int i = 1; i < x.Length; i++)
        {
            var (residual, count) = (y[i] - meanY - (slope * (x[i] - meanX)), before + Vector256<double>.One);
            sum += residual;
            var step = (count * residual) - sum;
            variance += step * step / (count * before);
            before = count;
        }

        return Vector256.Sqrt(variance / (x.Length - 1));
    }
}
