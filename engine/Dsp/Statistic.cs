namespace SleepBench.Engine.Dsp;

/// <summary>Statistics that leave NaN out, and are NaN when nothing is left.</summary>
internal static class Statistic
{
    public static double Quantile(this IEnumerable<double> values, double share)
    {
        double[] known = [.. values.Where(value => !double.IsNaN(value))];
        return QuantileInPlace(known, share);
    }

    /// <summary>Sorts values that hold no NaN, and interpolates between ranks.</summary>
    public static double QuantileInPlace(Span<double> values, double share)
    {
        values.Sort();
        double rank = share * (values.Length - 1);
        return values.IsEmpty ? double.NaN : double.Lerp(values[(int)rank], values[(int)Math.Ceiling(rank)], rank - (int)rank);
    }

    public static double Median(this IEnumerable<double> values) => values.Quantile(0.5);

    public static double Mean(this IEnumerable<double> values) => Moments(values).Mean;

    public static double Sd(this IEnumerable<double> values) =>
        Moments(values) is { Count: > 1 } moments ? Math.Sqrt(moments.Squares / (moments.Count - 1)) : double.NaN;

    /// <summary>Where a value stands between two others, held to 0 to 1.</summary>
    public static double Ramp(double value, double zeroAt, double oneAt) =>
        double.IsNaN(value) ? 0 : Math.Clamp((value - zeroAt) / (oneAt - zeroAt), 0, 1);

    // Welford's recurrence.
    private static (int Count, double Mean, double Squares) Moments(IEnumerable<double> values)
    {
        int count = 0;
        double mean = 0;
        double squares = 0;
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
            {
                double step = value - mean;
                mean += step / ++count;
                squares += step * (value - mean);
            }
        }

        return (count, count > 0 ? mean : double.NaN, squares);
    }
}
