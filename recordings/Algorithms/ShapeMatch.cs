namespace SleepBench.Recordings.Algorithms;

/// <summary>The peak of the normalised cross-correlation of two templates, which need not be centred on the same wave.</summary>
/// <param name="Correlation">1 for the same shape at any size. The sign counts, so a sensor that is turned over matches poorly.</param>
/// <param name="Lag">How many samples later the second has it.</param>
internal readonly record struct ShapeMatch(double Correlation, int Lag)
{
    private const int MaxLag = 30;

    public static ShapeMatch Of(double[] one, double[] other)
    {
        var (best, bestLag) = (0.0, 0);
        for (int lag = -MaxLag; lag <= MaxLag; lag++)
        {
            double product = Product(one, other, lag);
            (best, bestLag) = product > best ? (product, lag) : (best, bestLag);
        }

        // A parabola through the peak makes up for a lag between two samples.
        var (before, after) = (Product(one, other, bestLag - 1), Product(one, other, bestLag + 1));
        double bend = (2 * best) - before - after;
        double peak = best + (bend > 0 && Math.Abs(bestLag) < MaxLag ? (after - before) * (after - before) / (8 * bend) : 0);
        return new ShapeMatch(best > 0 ? Math.Min(1, peak / Math.Sqrt(Product(one, one, 0) * Product(other, other, 0))) : 0, bestLag);
    }

    // A plain loop sums in the same order on every processor.
    private static double Product(double[] one, double[] other, int lag)
    {
        double sum = 0;
        for (int i = Math.Max(0, -lag), end = Math.Min(one.Length, other.Length - lag); i < end; i++)
        {
            sum += one[i] * other[i + lag];
        }

        return sum;
    }
}
