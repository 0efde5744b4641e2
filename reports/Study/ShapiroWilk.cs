using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace SleepBench.Reports.Study;

/// <summary>The Shapiro-Wilk test of normality, by Royston's approximations for 4 to 5,000 values.</summary>
internal static class ShapiroWilk
{
    /// <summary>The p-value; null outside that range, or if the values are all the same.</summary>
    public static double? P(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        int n = sorted.Length;
        if (n is < 4 or > 5000 || sorted[^1] - sorted[0] < 1e-12)
        {
            return null;
        }

        double mean = sorted.Average();
        double w =
            Math.Pow(Weights(n).Zip(sorted, (weight, value) => weight * value).Sum(), 2)
            / sorted.Sum(value => (value - mean) * (value - mean));
        double logRest = Math.Log(Math.Max(1e-300, 1 - w));
        double z =
            n <= 11
                ? (
                    -Math.Log(Math.Max(1e-300, (0.459 * n) - 2.273 - logRest))
                    - Polynomial.Evaluate(n, 0.544, -0.39978, 0.025054, -6.714e-4)
                ) / Math.Exp(Polynomial.Evaluate(n, 1.3822, -0.77857, 0.062767, -0.0020322))
                : (logRest - Polynomial.Evaluate(Math.Log(n), -1.5861, -0.31082, -0.083751, 0.0038915))
                    / Math.Exp(Polynomial.Evaluate(Math.Log(n), -0.4803, -0.082676, 0.0030302));
        return Normal.CDF(0, 1, -z);
    }

    // The expected normal order statistics, with the outermost one or two corrected and the whole scaled to length 1.
    private static double[] Weights(int n)
    {
        double[] expected = [.. Enumerable.Range(1, n).Select(rank => Normal.InvCDF(0, 1, (rank - 0.375) / (n + 0.25)))];
        double squares = expected.Sum(value => value * value);
        double u = 1 / Math.Sqrt(n);
        double[] outer =
        [
            (expected[^1] / Math.Sqrt(squares)) + Polynomial.Evaluate(u, 0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
            (expected[^2] / Math.Sqrt(squares)) + Polynomial.Evaluate(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
        ];
        outer = n > 5 ? outer : outer[..1];
        double scale = Math.Sqrt(
            (squares - (2 * expected[..outer.Length].Sum(value => value * value))) / (1 - (2 * outer.Sum(value => value * value)))
        );
        return
        [
            .. expected.Select(
                (value, index) =>
                    index < outer.Length ? -outer[index]
                    : n - 1 - index < outer.Length ? outer[n - 1 - index]
                    : value / scale
            ),
        ];
    }
}
