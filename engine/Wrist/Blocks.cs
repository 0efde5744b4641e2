using System.Numerics.Tensors;
using System.Runtime.Intrinsics;

namespace SleepBench.Engine.Wrist;

/// <summary>Summarises epochs in longer blocks that start at whole multiples of their length.</summary>
internal static class Blocks
{
    /// <summary>The summary of each block's present values; NaN for a block with under half of them.</summary>
    public static double[] Summarise(float[] values, int size, Func<ReadOnlySpan<float>, double> summary)
    {
        var blocks = new double[Count(values, size)];
        for (int block = 0; block < blocks.Length; block++)
        {
            blocks[block] = Summarise(values, size, block, summary);
        }

        return blocks;
    }

    public static int Count(float[] values, int size) => (values.Length + size - 1) / size;

    /// <summary>The same for one block.</summary>
    public static double Summarise(float[] values, int size, int block, Func<ReadOnlySpan<float>, double> summary)
    {
        ReadOnlySpan<float> present = values.AsSpan(block * size, Math.Min(size, values.Length - (block * size)));
        present = TensorPrimitives.IsNaNAny(present) ? Array.FindAll(present.ToArray(), value => !float.IsNaN(value)) : present;
        return present.Length * 2 < size ? double.NaN : summary(present);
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
        if (values.Length is >= 8 and <= 16)
        {
            return MedianByRanks(values);
        }

        Span<float> sorted = stackalloc float[values.Length];
        values.CopyTo(sorted);
        sorted.Sort();
        return (sorted[(sorted.Length - 1) / 2] + (double)sorted[sorted.Length / 2]) / 2;
    }

    public static double Max(ReadOnlySpan<float> values) => TensorPrimitives.Max(values);

    // A minute of 5 s epochs fits in two vectors, which may overlap. The value of a rank is the largest with no more than that below it.
    private static double MedianByRanks(ReadOnlySpan<float> values)
    {
        var (front, back) = (Vector256.Create(values), Vector256.Create(values[^8..]));
        var (belowFront, belowBack) = (Vector256<int>.Zero, Vector256<int>.Zero);
        foreach (float value in values)
        {
            belowFront -= Vector256.LessThan(Vector256.Create(value), front).AsInt32();
            belowBack -= Vector256.LessThan(Vector256.Create(value), back).AsInt32();
        }

        static Vector256<float> UpTo(int rank, Vector256<int> below, Vector256<float> some) =>
            Vector256.ConditionalSelect(
                Vector256.GreaterThan(below, Vector256.Create(rank)).AsSingle(),
                Vector256.Create(float.NegativeInfinity),
                some
            );
        float OfRank(int rank)
        {
            var eight = Vector256.Max(UpTo(rank, belowFront, front), UpTo(rank, belowBack, back));
            var four = Vector128.Max(eight.GetLower(), eight.GetUpper());
            return Math.Max(Math.Max(four[0], four[1]), Math.Max(four[2], four[3]));
        }

        return (OfRank((values.Length - 1) / 2) + (double)OfRank(values.Length / 2)) / 2;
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
