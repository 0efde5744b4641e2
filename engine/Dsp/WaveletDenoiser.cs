using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Dsp;

internal enum Wavelet
{
    Db4,
    Sym7,
}

/// <summary>
/// Donoho and Johnstone's soft thresholding of a periodic wavelet transform. The noise level is the median size of the finest details
/// over 0.6745, and the threshold is that times √(2 ln n), times a strength. Departure: the caller may cap the noise level,
/// since a pump's tone can fill the finest details, and thresholding a tone makes false harmonics.
/// </summary>
internal sealed class WaveletDenoiser
{
    private const int Levels = 4;

    // Half the longest filter, in whole vectors.
    private const int Margin = 8;

    // Daubechies' scaling filters: extremal phase with four vanishing moments, and least asymmetric with seven.
    private static readonly double[] Db4 =
    [
        0.2303778133088965,
        0.7148465705529157,
        0.6308807679298589,
        -0.027983769416859854,
        -0.18703481171909309,
        0.030841381835560764,
        0.0328830116668852,
        -0.010597401785069032,
    ];
    private static readonly double[] Sym7 =
    [
        0.010268176708511255,
        0.004010244871533663,
        -0.10780823770381774,
        -0.14004724044296152,
        0.2886296317515146,
        0.767764317003164,
        0.5361019170917628,
        0.017441255086855827,
        -0.049552834937127255,
        0.0678926935013727,
        0.03051551316596357,
        -0.01263630340325193,
        -0.0010473848886829163,
        0.002681814568257878,
    ];

    private readonly Mix[] splitting;
    private readonly Mix[] merging;
    private readonly double[] wrapped;
    private readonly double[] evens;
    private readonly double[] odds;

    /// <param name="wavelet">The family.</param>
    /// <param name="length">The length of the signals, a multiple of 16.</param>
    public WaveletDenoiser(Wavelet wavelet, int length)
    {
        double[] low = wavelet == Wavelet.Db4 ? Db4 : Sym7;
        (splitting, merging) = (new Mix[low.Length / 2], new Mix[low.Length / 2]);
        for (int tap = 0; tap < low.Length; tap += 2)
        {
            var (evenHigh, oddHigh) = (low[^(tap + 1)], -low[^(tap + 2)]);
            splitting[tap / 2] = new Mix(low[tap], low[tap + 1], evenHigh, oddHigh);
            merging[tap / 2] = new Mix(low[tap], evenHigh, low[tap + 1], oddHigh);
        }

        wrapped = new double[PaddedLength(length)];
        (evens, odds) = (new double[(wrapped.Length / 2) + Margin], new double[(wrapped.Length / 2) + Margin]);
    }

    // Centring the filters gives the coefficients of PyWavelets' periodization mode.
    private int Lead => splitting.Length - 1;

    public void Denoise(Span<double> signal, double strength, double maxNoiseSd = double.PositiveInfinity)
    {
        for (int level = 0; level < Levels; level++)
        {
            Split(signal[..(signal.Length >> level)]);
        }

        double threshold =
            strength * Math.Min(maxNoiseSd, MedianSize(signal[(signal.Length / 2)..]) / 0.6745) * Math.Sqrt(2 * Math.Log(signal.Length));
        Shrink(signal[(signal.Length >> Levels)..], threshold);

        for (int level = Levels - 1; level >= 0; level--)
        {
            Merge(signal[..(signal.Length >> level)]);
        }
    }

    /// <summary>One level in place: the approximation, then the details.</summary>
    public void Split(Span<double> values)
    {
        values[^Lead..].CopyTo(wrapped);
        values.CopyTo(wrapped.AsSpan(Lead));
        values[..Lead].CopyTo(wrapped.AsSpan(Lead + values.Length));
        var pairs = Lanes.Of(wrapped.AsSpan(0, PaddedLength(values.Length)));
        var evenLanes = Lanes.Of(evens)[..(pairs.Length / 2)];
        var oddLanes = Lanes.Of(odds)[..evenLanes.Length];
        for (int i = 0; i < evenLanes.Length; i++)
        {
            Lanes.Unzip(pairs[2 * i], pairs[(2 * i) + 1], out evenLanes[i], out oddLanes[i]);
        }

        int half = values.Length / 2;
        int vectors = (half + Lanes.Count - 1) / Lanes.Count;
        var approximations = pairs[..vectors];
        var details = pairs.Slice(vectors, vectors);
        for (int i = 0; i < details.Length; i++)
        {
            Convolve(splitting, ref evens[Lanes.Count * i], ref odds[Lanes.Count * i], 1, out approximations[i], out details[i]);
        }

        wrapped.AsSpan(0, half).CopyTo(values);
        wrapped.AsSpan(Lanes.Count * vectors, half).CopyTo(values[half..]);
    }

    // Two filters over two signals, for four places at once. The signals' margins hold what the taps reach, so they go unchecked.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Convolve(Mix[] taps, ref double one, ref double other, int step, out Vector256<double> a, out Vector256<double> b)
    {
        var (sumA, sumB) = (Vector256<double>.Zero, Vector256<double>.Zero);
        foreach (ref readonly var tap in taps.AsSpan())
        {
            var (first, second) = (Vector256.LoadUnsafe(ref one), Vector256.LoadUnsafe(ref other));
            sumA += (first * tap.OneInA) + (second * tap.OtherInA);
            sumB += (first * tap.OneInB) + (second * tap.OtherInB);
            one = ref Unsafe.Add(ref one, step);
            other = ref Unsafe.Add(ref other, step);
        }

        (a, b) = (sumA, sumB);
    }

    private static void Shrink(Span<double> details, double threshold)
    {
        var lanes = Lanes.Of(details);
        foreach (ref var four in lanes)
        {
            four -= Vector256.ClampNative(four, Vector256.Create(-threshold), Vector256.Create(threshold));
        }

        foreach (ref double detail in details[(Lanes.Count * lanes.Length)..])
        {
            detail -= double.ClampNative(detail, -threshold, threshold);
        }
    }

    private static int PaddedLength(int length) => ((length + Margin - 1) / Margin * Margin) + (2 * Margin);

    // A sample of the details gives the median well enough, for a fraction of the sorting.
    private double MedianSize(ReadOnlySpan<double> details)
    {
        var sizes = wrapped.AsSpan(0, Math.Min(details.Length, 127));
        for (int i = 0; i < sizes.Length; i++)
        {
            sizes[i] = Math.Abs(details[i * details.Length / sizes.Length]);
        }

        return Statistic.QuantileInPlace(sizes, 0.5);
    }

    private void Merge(Span<double> values)
    {
        // Zeros on both sides of each half let the filters run off its ends.
        static void Pad(ReadOnlySpan<double> part, Span<double> padded)
        {
            padded[..Margin].Clear();
            part.CopyTo(padded[Margin..]);
            padded.Slice(Margin + part.Length, Margin).Clear();
        }

        var (approximations, details) = (evens, odds);
        Pad(values[..(values.Length / 2)], approximations);
        Pad(values[(values.Length / 2)..], details);
        var pairs = Lanes.Of(wrapped.AsSpan(0, PaddedLength(values.Length)));
        for (int i = 0; i < pairs.Length / 2; i++)
        {
            int at = Margin + (Lanes.Count * i);
            Convolve(merging, ref approximations[at], ref details[at], -1, out var even, out var odd);
            Lanes.Zip(even, odd, out pairs[2 * i], out pairs[(2 * i) + 1]);
        }

        wrapped.AsSpan(Lead, values.Length).CopyTo(values);
        Vectors.AddScaled(values[^Lead..], wrapped, 1);
        Vectors.AddScaled(values[..Lead], wrapped.AsSpan(Lead + values.Length), 1);
    }

    /// <summary>One tap of both filters: the share of each of two signals in each of two results.</summary>
    private readonly record struct Mix(double OneInA, double OtherInA, double OneInB, double OtherInB);
}
