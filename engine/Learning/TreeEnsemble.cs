using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Learning;

/// <summary>
/// Boosted trees, run on 64 rows at once with no branches, after QuickScorer (Lucchese et al. 2015 and 2016). Every split that sends a row
/// right rules out the leaves on its left, and the first leaf that is left is the row's. The sums are OnnxRuntime's, to the bit.
/// </summary>
internal sealed class TreeEnsemble(IReadOnlyList<TreeEnsemble.Tree> trees)
{
    public const int MostLeaves = 31;
    private const int Lanes = 8;
    private const int BlockRows = 64;

    /// <summary>The log-odds of each of the first outputs, from a column for each feature.</summary>
    public float[][] Run(float[][] features, int rows, int outputs)
    {
        Tree[] used = [.. trees.Where(tree => tree.Output < outputs)];
        float[][] columns = [.. Enumerable.Range(0, outputs).Select(_ => new float[rows])];

        var values = Singles.NewAligned(features.Length * BlockRows).AsSpan();
        var sums = Singles.NewAligned(outputs * BlockRows).AsSpan();
        for (int first = 0; first < rows; first += BlockRows)
        {
            int count = Math.Min(BlockRows, rows - first);
            for (int feature = 0; feature < features.Length; feature++)
            {
                features[feature].AsSpan(first, count).CopyTo(values[(feature * BlockRows)..]);
            }

            sums.Clear();
            AddLeaves(used, MemoryMarshal.Cast<float, Block>(values), MemoryMarshal.Cast<float, Block>(sums));
            for (int output = 0; output < outputs; output++)
            {
                sums.Slice(output * BlockRows, count).CopyTo(columns[output].AsSpan(first));
            }
        }

        return columns;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddLeaves(Tree[] trees, ReadOnlySpan<Block> features, Span<Block> sums)
    {
        foreach (var tree in trees)
        {
            Vector256<int> a, b, c, d, e, f, g, h;
            a = b = c = d = e = f = g = h = Vector256<int>.Zero;
            foreach (ref readonly var split in tree.MissingLeft.AsSpan())
            {
                ref readonly var x = ref features[split.Feature];
                var limit = Vector256.Create(split.Limit);
                var left = Vector256.Create(split.LeftLeaves);
                a |= left & Vector256.LessThan(limit, x[0]).AsInt32();
                b |= left & Vector256.LessThan(limit, x[1]).AsInt32();
                c |= left & Vector256.LessThan(limit, x[2]).AsInt32();
                d |= left & Vector256.LessThan(limit, x[3]).AsInt32();
                e |= left & Vector256.LessThan(limit, x[4]).AsInt32();
                f |= left & Vector256.LessThan(limit, x[5]).AsInt32();
                g |= left & Vector256.LessThan(limit, x[6]).AsInt32();
                h |= left & Vector256.LessThan(limit, x[7]).AsInt32();
            }

            foreach (ref readonly var split in tree.MissingRight.AsSpan())
            {
                ref readonly var x = ref features[split.Feature];
                var limit = Vector256.Create(split.Limit);
                var left = Vector256.Create(split.LeftLeaves);
                a |= Vector256.AndNot(left, Vector256.GreaterThanOrEqual(limit, x[0]).AsInt32());
                b |= Vector256.AndNot(left, Vector256.GreaterThanOrEqual(limit, x[1]).AsInt32());
                c |= Vector256.AndNot(left, Vector256.GreaterThanOrEqual(limit, x[2]).AsInt32());
                d |= Vector256.AndNot(left, Vector256.GreaterThanOrEqual(limit, x[3]).AsInt32());
                e |= Vector256.AndNot(left, Vector256.GreaterThanOrEqual(limit, x[4]).AsInt32());
                f |= Vector256.AndNot(left, Vector256.GreaterThanOrEqual(limit, x[5]).AsInt32());
                g |= Vector256.AndNot(left, Vector256.GreaterThanOrEqual(limit, x[6]).AsInt32());
                h |= Vector256.AndNot(left, Vector256.GreaterThanOrEqual(limit, x[7]).AsInt32());
            }

            ref var sum = ref sums[tree.Output];
            var leaves = tree.Leaves;
            sum[0] += FirstLeft(a, leaves);
            sum[1] += FirstLeft(b, leaves);
            sum[2] += FirstLeft(c, leaves);
            sum[3] += FirstLeft(d, leaves);
            sum[4] += FirstLeft(e, leaves);
            sum[5] += FirstLeft(f, leaves);
            sum[6] += FirstLeft(g, leaves);
            sum[7] += FirstLeft(h, leaves);
        }
    }

    // The place of a single bit is its exponent as a float.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> FirstLeft(Vector256<int> ruledOut, Vector256<float>[] leaves)
    {
        var bit = Vector256.AndNot(ruledOut + Vector256<int>.One, ruledOut);
        var leaf = (Vector256.ConvertToSingle(bit).AsInt32() >> 23) - Vector256.Create(127);
        var lane = leaf & Vector256.Create(Lanes - 1);
        var value = Vector256.ShuffleNative(leaves[0], lane);
        for (int next = 1; next < leaves.Length; next++)
        {
            var isLater = Vector256.GreaterThan(leaf, Vector256.Create((next * Lanes) - 1)).AsSingle();
            value = Vector256.ConditionalSelect(isLater, Vector256.ShuffleNative(leaves[next], lane), value);
        }

        return value;
    }

    /// <summary>A row goes left if its feature is at most the limit. <paramref name="LeftLeaves"/> has a bit for each leaf there.</summary>
    internal readonly record struct Split(int Feature, float Limit, int LeftLeaves);

    /// <summary>Its splits by where they send NaN, and the values of its leaves from left to right, eight at a time.</summary>
    internal sealed record Tree(int Output, Split[] MissingLeft, Split[] MissingRight, Vector256<float>[] Leaves);

    [InlineArray(BlockRows / Lanes)]
    private struct Block
    {
        private Vector256<float> rows;
    }
}
