namespace SleepBench.Engine.Wrist;

/// <summary>Summarises epochs in longer blocks that start at whole multiples of their length.</summary>
internal static class Blocks
{
    /// <summary>The summary of each block's present values; NaN for a block with under half of them.</summary>
    public static double[] Summarise(float[] values, int size, Func<ReadOnlySpan<float>, double> summary)
    {
        var blocks = new double[(values.Length + size - 1) / size];
        var present = new float[size];
        for (int block = 0; block < blocks.Length; block++)
        {
            int count = 0;
            foreach (float value in values.AsSpan(block * size, Math.Min(size, values.Length - (block * size))))
            {
                present[count] = value;
                count += float.IsNaN(value) ? 0 : 1;
            }

            blocks[block] = count * 2 < size ? double.NaN : summary(present.AsSpan(0, count));
        }

        return blocks;
    }

    /// <summary>Block totals, scaled up where values are missing.</summary>
    public static double[] Sums(float[] values, int size) =>
        Summarise(values, size, present => present.Length == size ? Sum(present) : Mean(present) * size);

    public static double Mean(ReadOnlySpan<float> values) => Sum(values) / values.Length;

    /// <summary>The sample standard deviation; 0 for one value.</summary>
    public static double Sd(ReadOnlySpan<float> values)
    {
        double mean = Mean(values);
        double squares = 0;
        foreach (float value in values)
        {
            squares += (value - mean) * (value - mean);
        }

        return Math.Sqrt(squares / Math.Max(1, values.Length - 1));
    }

    public static double Median(ReadOnlySpan<float> values)
    {
        Span<float> sorted = stackalloc float[values.Length];
        values.CopyTo(sorted);
        sorted.Sort();
        return (sorted[(sorted.Length - 1) / 2] + (double)sorted[sorted.Length / 2]) / 2;
    }

    public static double Max(ReadOnlySpan<float> values)
    {
        float largest = float.NegativeInfinity;
        foreach (float value in values)
        {
            largest = Math.Max(largest, value);
        }

        return largest;
    }

    private static double Sum(ReadOnlySpan<float> values)
    {
        double sum = 0;
        foreach (float value in values)
        {
            sum += value;
        }

        return sum;
    }
}
