namespace SleepBench.Reports.Scoring;

/// <summary>A least-squares line, with the standard errors of its intercept and slope. NaN where x does not vary.</summary>
internal readonly record struct Regression(double Intercept, double Slope, double InterceptError, double SlopeError, double MeanY)
{
    /// <summary>The sum of squares of x under which it does not vary.</summary>
    public const double LeastSquares = 1e-18;

    /// <param name="x">The sizes.</param>
    /// <param name="y">The values at them.</param>
    /// <param name="residuals">Receives each value's distance above the line. It may be <paramref name="y"/> itself.</param>
    public static Regression Of(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> residuals)
    {
        double meanX = 0;
        double meanY = 0;
        for (int i = 0; i < x.Length; i++)
        {
            meanX += (x[i] - meanX) / (i + 1);
            meanY += (y[i] - meanY) / (i + 1);
        }

        double squares = 0;
        double products = 0;
        for (int i = 0; i < x.Length; i++)
        {
            squares += (x[i] - meanX) * (x[i] - meanX);
            products += (x[i] - meanX) * (y[i] - meanY);
        }

        double slope = squares > LeastSquares ? products / squares : double.NaN;
        double variance = 0;
        for (int i = 0; i < x.Length; i++)
        {
            residuals[i] = y[i] - meanY - (slope * (x[i] - meanX));
            variance += residuals[i] * residuals[i] / (x.Length - 2);
        }

        return new(
            meanY - (slope * meanX),
            slope,
            Math.Sqrt(variance * ((1.0 / x.Length) + (meanX * meanX / squares))),
            Math.Sqrt(variance / squares),
            meanY
        );
    }
}
