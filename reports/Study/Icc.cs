using MathNet.Numerics.Distributions;
using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Study;

/// <summary>
/// The intraclass correlation of absolute agreement for single measurements: Shrout and Fleiss's (1979) ICC(2,1), with McGraw and Wong's
/// (1996) interval. That takes the rows as independent, so where people have several nights they are resampled instead.
/// </summary>
internal static class Icc
{
    private const int MinPeople = 3;

    /// <summary>Null with too few people, or where no value differs from another.</summary>
    public static Estimate? Of(IReadOnlyList<ValuePair> pairs)
    {
        double[][][] people =
        [
            .. pairs.GroupBy(pair => pair.Subject).Select(own => own.Select(pair => new[] { pair.Reference, pair.Predicted }).ToArray()),
        ];
        static double[][] Rows(double[][][] sample) => [.. sample.SelectMany(nights => nights)];
        var plain = people.Length < MinPeople ? null : OfRatings(Rows(people));
        return plain is null || people.Length == pairs.Count
            ? plain
            : plain with
            {
                Interval = Bootstrap.Of(people, sample => ValueOf(Rows(sample)))?.Clamp(-1, 1),
            };
    }

    /// <param name="rows">For each thing that was rated, each rater's value.</param>
    public static Estimate? OfRatings(double[][] rows)
    {
        var squares = MeanSquares(rows);
        if (ValueOf(squares) is not { } icc)
        {
            return null;
        }

        var (n, k, between, raters, error) = squares;
        double a = k * icc / (n * (1 - icc));
        double b = 1 + (a * (n - 1));
        double freedom =
            Math.Pow((a * raters) + (b * error), 2)
            / ((Math.Pow(a * raters, 2) / (k - 1)) + (Math.Pow(b * error, 2) / ((n - 1) * (k - 1))));
        if (!(double.IsFinite(freedom) && freedom > 0))
        {
            return new Estimate(icc, null);
        }

        var (lowF, highF) = (Quantile(n - 1, freedom), Quantile(freedom, n - 1));
        double rest = (k * raters) + (((k * n) - k - n) * error);
        var bounds = new Bounds(
            n * (between - (lowF * error)) / ((lowF * rest) + (n * between)),
            n * ((highF * between) - error) / (rest + (n * highF * between))
        );
        return new Estimate(icc, double.IsFinite(bounds.Lower + bounds.Upper) ? bounds.Clamp(-1, 1) : null);
    }

    /// <summary>The coefficient alone. Ratings that are all the same have none, whatever rounding leaves of their variance.</summary>
    public static double? ValueOf(double[][] rows) =>
        rows.Length > 1 && Array.Exists(rows, row => row.AsSpan().ContainsAnyExcept(rows[0][0])) ? ValueOf(MeanSquares(rows)) : null;

    private static double Quantile(double first, double second) =>
        Student.Solve(value => value <= 0 ? 0 : FisherSnedecor.CDF(first, second, value), 0.975);

    private static double? ValueOf(Squares of) =>
        (of.Between - of.Error) / (of.Between + ((of.K - 1) * of.Error) + (of.K * (of.Raters - of.Error) / of.N)) is var icc
        && double.IsFinite(icc)
            ? Math.Max(-1, icc)
            : null;

    private static Squares MeanSquares(double[][] rows)
    {
        var (n, k) = (rows.Length, rows[0].Length);
        var raterMeans = new double[k];
        foreach (double[] row in rows)
        {
            for (int rater = 0; rater < k; rater++)
            {
                raterMeans[rater] += row[rater];
            }
        }

        raterMeans = Array.ConvertAll(raterMeans, sum => sum / n);
        var (mean, between, error) = (raterMeans.Average(), 0.0, 0.0);
        foreach (double[] row in rows)
        {
            double own = row.Average();
            between += k * (own - mean) * (own - mean);
            for (int rater = 0; rater < k; rater++)
            {
                error += Math.Pow(row[rater] - own - raterMeans[rater] + mean, 2);
            }
        }

        return new(n, k, between / (n - 1), n * raterMeans.Sum(one => Math.Pow(one - mean, 2)) / (k - 1), error / ((n - 1) * (k - 1)));
    }

    private readonly record struct Squares(double N, double K, double Between, double Raters, double Error);
}
