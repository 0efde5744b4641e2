namespace SleepBench.Engine.Learning;

/// <summary>
/// Statistics of a window that runs from one offset to another, both included. NaN is left out, and an empty window gives NaN.
/// </summary>
internal static class Rolling
{
    public static float[] Each(int count, Func<int, double> value)
    {
        var values = new float[count];
        for (int i = 0; i < count; i++)
        {
            values[i] = Finite(value(i));
        }

        return values;
    }

    /// <summary>A value as a feature holds it: one that is not finite is unknown.</summary>
    public static float Finite(double value) => (float)value is var single && float.IsFinite(single) ? single : float.NaN;

    public static float[] Mean(float[] values, int from, int to) => Moments(values, from, to, (mean, _, _) => mean);

    /// <summary>
    /// The mean of the rows before each row, and of as many from it on. They are one sliding mean, and the same as <see cref="Mean"/>.
    /// </summary>
    public static (float[] Before, float[] After) MeansEitherSide(float[] values, int width)
    {
        var (before, after) = (GC.AllocateUninitializedArray<float>(values.Length), GC.AllocateUninitializedArray<float>(values.Length));
        double sum = 0;
        int count = 0;
        for (int end = 0; end < values.Length + width; end++)
        {
            if ((uint)(end - 1) < (uint)values.Length && values[end - 1] is var entering && !float.IsNaN(entering))
            {
                sum += entering;
                count++;
            }

            float mean = count == 0 ? float.NaN : (float)(sum / count);
            if (end < before.Length)
            {
                before[end] = mean;
            }

            if (end >= width)
            {
                after[end - width] = mean;
                if (values[end - width] is var leaving && !float.IsNaN(leaving))
                {
                    sum -= leaving;
                    count--;
                }
            }
        }

        return (before, after);
    }

    public static float[] Sd(float[] values, int from, int to) => Moments(values, from, to, (_, variance, _) => Math.Sqrt(variance));

    public static float[] Standardised(float[] values, int radius) =>
        Moments(values, -radius, radius, (mean, variance, value) => (value - mean) / Math.Sqrt(variance + 1e-9));

    /// <summary>How many rows back, or ahead, the last row that passes a test lies; the limit if there is none that near.</summary>
    public static float[] Distance(float[] values, Func<float, bool> counts, bool ahead, int limit)
    {
        var distances = new float[values.Length];
        for (int step = 0, distance = limit; step < values.Length; step++)
        {
            int i = ahead ? values.Length - 1 - step : step;
            distances[i] = distance = counts(values[i]) ? 0 : Math.Min(limit, distance + 1);
        }

        return distances;
    }

    private static float[] Moments(float[] values, int from, int to, Func<double, double, double, double> figure)
    {
        var results = new float[values.Length];
        (int Count, double Sum, double Squares) window = default;
        void Move(int index, int sign)
        {
            if ((uint)index < (uint)values.Length && values[index] is var value && !float.IsNaN(value))
            {
                window = (window.Count + sign, window.Sum + (sign * (double)value), window.Squares + (sign * (double)value * value));
            }
        }

        for (int i = Math.Max(0, from); i < Math.Min(to, values.Length); i++)
        {
            Move(i, 1);
        }

        for (int i = 0; i < values.Length; i++)
        {
            Move(i + to, 1);
            double mean = window.Sum / window.Count;
            results[i] =
                window.Count == 0
                    ? float.NaN
                    : (float)figure(mean, Math.Max(0, (window.Squares / window.Count) - (mean * mean)), values[i]);
            Move(i + from, -1);
        }

        return results;
    }
}
