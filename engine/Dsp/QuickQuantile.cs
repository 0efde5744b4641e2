using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Recordings;

namespace SleepBench.Engine.Dsp;

/// <summary>
/// The quantile that <see cref="Recordings.Algorithms.Statistic"/> gives, for up to some hundreds of floats. It moves none of them:
/// it halves the range of their bits, counting eight at a time how many lie below, until the count is the rank.
/// </summary>
internal static class QuickQuantile
{
    private const int Missing = int.MaxValue;

    /// <summary>NaN is left out, and it is NaN when nothing is left.</summary>
    public static double Of(ReadOnlySpan<float> values, double share)
    {
        Span<Vector256<int>> keys = stackalloc Vector256<int>[Singles.Padded(values.Length) / Singles.Lanes];
        Span<float> rest = stackalloc float[Singles.Lanes];
        rest.Fill(float.NaN);
        values[(values.Length & -Singles.Lanes)..].CopyTo(rest);
        var eights = Singles.Read(values);
        for (int i = 0; i < keys.Length; i++)
        {
            var eight = i < eights.Length ? eights[i] : Singles.Read(rest)[0];
            keys[i] = Vector256.ConditionalSelect(Vector256.IsNaN(eight).AsInt32(), Vector256.Create(Missing), InOrder(eight.AsInt32()));
        }

        int known = CountUpTo(keys, Missing - 1);
        if (known == 0)
        {
            return double.NaN;
        }

        double rank = share * (known - 1);
        var (low, high, count) = ((long)Around(keys, int.MinValue).Above, (long)Around(keys, Missing - 1).UpTo, known);
        while (low < high && count != (int)rank + 1)
        {
            long middle = (low + high) >> 1;
            int below = CountUpTo(keys, (int)middle);

            // Arithmetic, since no branch could predict the side.
            long isEnough = ((long)(int)rank - below) >> 63;
            (low, high) = (middle + 1 + ((low - middle - 1) & isEnough), high + ((middle - high) & isEnough));
            count += (below - count) & (int)isEnough;
        }

        var (own, next) = Around(keys, (int)high);
        return Linear.Between(ValueOf(own), ValueOf(count == (int)rank + 1 && rank > (int)rank ? next : own), rank - (int)rank);
    }

    // Turns the bits of floats into integers that rank as they do, and back.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> InOrder(Vector256<int> bits) => bits ^ ((bits >> 31) >>> 1);

    private static double ValueOf(int key) => InOrder(Vector256.Create(key)).AsSingle()[0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountUpTo(ReadOnlySpan<Vector256<int>> keys, int limit)
    {
        var (limits, above) = (Vector256.Create(limit), Vector256<int>.Zero);
        foreach (var eight in keys)
        {
            above += Vector256.GreaterThan(eight, limits);
        }

        return (keys.Length * Singles.Lanes) + Vector256.Sum(above);
    }

    // The largest key up to a limit, and the smallest above it.
    private static (int UpTo, int Above) Around(ReadOnlySpan<Vector256<int>> keys, int limit)
    {
        var (upTo, above) = (Vector256.Create(int.MinValue), Vector256.Create(Missing));
        foreach (var eight in keys)
        {
            var isAbove = Vector256.GreaterThan(eight, Vector256.Create(limit));
            upTo = Vector256.Max(upTo, Vector256.ConditionalSelect(isAbove, Vector256.Create(int.MinValue), eight));
            above = Vector256.Min(above, Vector256.ConditionalSelect(isAbove, eight, Vector256.Create(Missing)));
        }

        return (~Least(~upTo), Least(above));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Least(Vector256<int> keys)
    {
        var four = Vector128.Min(keys.GetLower(), keys.GetUpper());
        var two = Vector128.Min(four, Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1)));
        return Math.Min(two[0], two[1]);
    }
}
