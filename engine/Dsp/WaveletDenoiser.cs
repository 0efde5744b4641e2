using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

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
    private const int MedianOf = 127;

    // A margin holds half the longest filter, in two vectors.
    private const int Width = 16;
    private const int Margin = 2 * Width;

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
    private readonly float[] wrapped;
    private readonly float[] evens;
    private readonly float[] odds;

    /// <param name="wavelet">The family.</param>
    /// <param name="length">The length of the signals, a multiple of 16.</param>
    public WaveletDenoiser(Wavelet wavelet, int length)
    {
        float[] low = Array.ConvertAll(wavelet == Wavelet.Db4 ? Db4 : Sym7, tap => (float)tap);
        (splitting, merging) = (new Mix[low.Length / 2], new Mix[low.Length / 2]);
        for (int tap = 0; tap < low.Length; tap += 2)
        {
            var (evenHigh, oddHigh) = (low[^(tap + 1)], -low[^(tap + 2)]);
            splitting[tap / 2] = new Mix(low[tap], low[tap + 1], evenHigh, oddHigh);
            merging[tap / 2] = new Mix(low[tap], evenHigh, low[tap + 1], oddHigh);
        }

        wrapped = new float[PaddedLength(length)];
        (evens, odds) = (new float[(wrapped.Length / 2) + (2 * Margin)], new float[(wrapped.Length / 2) + (2 * Margin)]);
    }

    // Centring the filters gives the coefficients of PyWavelets' periodization mode.
    private int Lead => splitting.Length - 1;

    public void Denoise(Span<float> signal, double strength, double maxNoiseSd = double.PositiveInfinity)
    {
        for (int level = 0; level < Levels; level++)
        {
            Split(signal[..(signal.Length >> level)]);
        }

        double threshold =
            strength * Math.Min(maxNoiseSd, MedianSize(signal[(signal.Length / 2)..]) / 0.6745) * Math.Sqrt(2 * Math.Log(signal.Length));
        Shrink(signal[(signal.Length >> Levels)..], (float)threshold);

        for (int level = Levels - 1; level >= 0; level--)
        {
            Merge(signal[..(signal.Length >> level)]);
        }
    }

    /// <summary>One level in place: the approximation, then the details.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Split(Span<float> values)
    {
        values[^Lead..].CopyTo(wrapped);
        values.CopyTo(wrapped.AsSpan(Lead));
        values[..Lead].CopyTo(wrapped.AsSpan(Lead + values.Length));
        var pairs = Singles.Of(wrapped.AsSpan(0, PaddedLength(values.Length)));
        var evenLanes = Singles.Of(evens)[..(pairs.Length / 2)];
        var oddLanes = Singles.Of(odds)[..evenLanes.Length];
        for (int i = 0; i < evenLanes.Length; i++)
        {
            evenLanes[i] = Shuffles.Evens(pairs[2 * i], pairs[(2 * i) + 1]);
            oddLanes[i] = Shuffles.Odds(pairs[2 * i], pairs[(2 * i) + 1]);
        }

        int half = values.Length / 2;
        var approximations = Sixteens(wrapped)[..((half + Width - 1) / Width)];
        var details = Sixteens(wrapped).Slice(approximations.Length, approximations.Length);
        for (int i = 0; i < details.Length; i++)
        {
            Convolve(splitting, ref evens[Width * i], ref odds[Width * i], 1, out approximations[i], out details[i]);
        }

        wrapped.AsSpan(0, half).CopyTo(values);
        wrapped.AsSpan(Width * details.Length, half).CopyTo(values[half..]);
    }

    private static Span<Vector512<float>> Sixteens(Span<float> values) => MemoryMarshal.Cast<float, Vector512<float>>(values);

    // Two filters over two signals, for sixteen places at once. The signals' margins hold what the taps reach, so they go unchecked.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Convolve(Mix[] taps, ref float one, ref float other, nint step, out Vector512<float> a, out Vector512<float> b)
    {
        var (sumA, sumB) = (Vector512<float>.Zero, Vector512<float>.Zero);
        nint at = 0;
        foreach (ref readonly var tap in taps.AsSpan())
        {
            var (first, second) = (Vector512.LoadUnsafe(ref Unsafe.Add(ref one, at)), Vector512.LoadUnsafe(ref Unsafe.Add(ref other, at)));
            sumA += (first * tap.OneInA) + (second * tap.OtherInA);
            sumB += (first * tap.OneInB) + (second * tap.OtherInB);
            at += step;
        }

        (a, b) = (sumA, sumB);
    }

    private static void Shrink(Span<float> details, float threshold)
    {
        var lanes = Singles.Of(details);
        foreach (ref var eight in lanes)
        {
            eight -= Vector256.ClampNative(eight, Vector256.Create(-threshold), Vector256.Create(threshold));
        }

        foreach (ref float detail in details[(Singles.Lanes * lanes.Length)..])
        {
            detail -= float.ClampNative(detail, -threshold, threshold);
        }
    }

    private static int PaddedLength(int length) => ((length + Margin - 1) / Margin * Margin) + Margin;

    // A sample of the details gives the median well enough, for a fraction of the sorting.
    private double MedianSize(ReadOnlySpan<float> details)
    {
        Span<float> sizes = stackalloc float[Math.Min(details.Length, MedianOf)];
        for (int i = 0; i < sizes.Length; i++)
        {
            sizes[i] = Math.Abs(details[details.Length > MedianOf ? i * details.Length / MedianOf : i]);
        }

        return QuickQuantile.Of(sizes, 0.5);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Merge(Span<float> values)
    {
        // Zeros on both sides of each half let the filters run off its ends.
        static void Pad(ReadOnlySpan<float> part, Span<float> padded)
        {
            padded[..Margin].Clear();
            part.CopyTo(padded[Margin..]);
            padded.Slice(Margin + part.Length, Margin).Clear();
        }

        var (approximations, details) = (evens, odds);
        Pad(values[..(values.Length / 2)], approximations);
        Pad(values[(values.Length / 2)..], details);
        var pairs = Singles.Of(wrapped.AsSpan(0, PaddedLength(values.Length)));
        for (int i = 0, at = Margin; i < pairs.Length; i += 4, at += Width)
        {
            Convolve(merging, ref approximations[at], ref details[at], -1, out var even, out var odd);
            var four = pairs.Slice(i, 4);
            Shuffles.Zip(even.GetLower(), odd.GetLower(), out four[0], out four[1]);
            Shuffles.Zip(even.GetUpper(), odd.GetUpper(), out four[2], out four[3]);
        }

        wrapped.AsSpan(Lead, values.Length).CopyTo(values);
        for (int i = 0; i < Lead; i++)
        {
            values[values.Length - Lead + i] += wrapped[i];
            values[i] += wrapped[Lead + values.Length + i];
        }
    }

    /// <summary>One tap of both filters: the share of each of two signals in each of two results.</summary>
    private readonly record struct Mix(float OneInA, float OtherInA, float OneInB, float OtherInB);
}
