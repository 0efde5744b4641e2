namespace SleepBench.Recordings.Algorithms;

/// <summary>Statistics that leave NaN out, and are NaN when nothing is left.</summary>
internal static class Statistic
{
    public static double Quantile(this IEnumerable<double> values, double share)
    {
        double[] copy = [.. values];
        int known = 0;
        foreach (double value in copy)
        {
            copy[known] = value;
            known += double.IsNaN(value) ? 0 : 1;
        }

        return QuantileInPlace(copy.AsSpan(0, known), share);
    }

    /// <summary>Reorders values that hold no NaN, and interpolates between ranks.</summary>
    public static double QuantileInPlace(Span<double> values, double share)
    {
        if (values.IsEmpty)
        {
            return double.NaN;
        }

        double rank = share * (values.Length - 1);
        Select(values, (int)rank);
        double next = values[(int)Math.Ceiling(rank)];
        foreach (double value in values[(int)Math.Ceiling(rank)..])
        {
            next = Math.Min(next, value);
        }

        return Linear.Between(values[(int)rank], next, rank - (int)rank);
    }

    /// <summary>A quantile of every <paramref name="step"/>th value of a short signal, where its weight is above 0.</summary>
    public static double QuantileOfKnown(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, int step, double share)
    {
        Span<double> known = stackalloc double[(values.Length / step) + 1];
        int count = 0;
        for (int i = 0; i < values.Length; i += step)
        {
            known[count] = values[i];
            count += weights[i] > 0 && !double.IsNaN(values[i]) ? 1 : 0;
        }

        return QuantileInPlace(known[..count], share);
    }

    /// <summary>A quantile that is one of the values, with no interpolation. There must be some, and no NaN.</summary>
    public static double OrderStatistic(this IEnumerable<double> values, double share)
    {
        double[] copy = [.. values];
        Select(copy, (int)(copy.Length * share));
        return copy[(int)(copy.Length * share)];
    }

    public static double Median(this IEnumerable<double> values) => values.Quantile(0.5);

    public static double Mean(this IEnumerable<double> values) => Moments(values).Mean;

    public static double Sd(this IEnumerable<double> values) =>
        Moments(values) is { Count: > 1 } moments ? Math.Sqrt(moments.Squares / (moments.Count - 1)) : double.NaN;

    /// <summary>Where a value stands between two others, held to 0 to 1.</summary>
    public static double Ramp(double value, double zeroAt, double oneAt) =>
        double.IsNaN(value) ? 0 : Math.Clamp((value - zeroAt) / (oneAt - zeroAt), 0, 1);

    // Hoare's selection, with Lomuto's partition, which needs no branch. Ties would slow it, so a poor split ends in a sort.
    private static void Select(Span<double> values, int rank)
    {
        for (int poor = 0; values.Length > 4 && poor < 6;)
        {
            (values[values.Length / 2], values[^1]) = (values[^1], values[values.Length / 2]);
            double pivot = values[^1];
            int below = 0;
            for (int i = 0; i < values.Length - 1; i++)
            {
                double value = values[i];
                (values[i], values[below]) = (values[below], value);
                below += value < pivot ? 1 : 0;
            }

            (values[below], values[^1]) = (pivot, values[below]);
            if (below == rank)
            {
                return;
            }

            var rest = below > rank ? values[..below] : values[(below + 1)..];
            rank -= below > rank ? 0 : below + 1;
            poor += 8 * rest.Length > 7 * values.Length ? 1 : 0;
            values = rest;
        }

        values.Sort();
    }

    // Two passes, which lose nothing to a large mean. Counting from the first value gives equal values no spread at all.
    private static (int Count, double Mean, double Squares) Moments(IEnumerable<double> values)
    {
        double[] all = values as double[] ?? [.. values];
        var (count, origin, sum, squares) = (0, 0.0, 0.0, 0.0);
        foreach (double value in all)
        {
            if (!double.IsNaN(value))
            {
                origin = count++ == 0 ? value : origin;
                sum += value - origin;
            }
        }

        double mean = origin + (sum / count);
        foreach (double value in all)
        {
            squares += double.IsNaN(value) ? 0 : (value - mean) * (value - mean);
        }

        return (count, mean, squares);
    }
}
