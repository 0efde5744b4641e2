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

    private readonly double[] low;
    private readonly double[] high;
    private readonly double[] wrapped;

    /// <param name="wavelet">The family.</param>
    /// <param name="length">The length of the signals, a multiple of 16.</param>
    public WaveletDenoiser(Wavelet wavelet, int length)
    {
        low = wavelet == Wavelet.Db4 ? Db4 : Sym7;
        high = [.. low.Select((_, tap) => (tap % 2 == 0 ? 1 : -1) * low[^(tap + 1)])];
        wrapped = new double[length + low.Length];
    }

    // Centring the filters gives the coefficients of PyWavelets' periodization mode.
    private int Lead => (low.Length / 2) - 1;

    public void Denoise(Span<double> signal, double strength, double mostNoiseSd = double.PositiveInfinity)
    {
        for (int level = 0; level < Levels; level++)
        {
            Split(signal[..(signal.Length >> level)]);
        }

        double threshold =
            strength * Math.Min(mostNoiseSd, MedianSize(signal[(signal.Length / 2)..]) / 0.6745) * Math.Sqrt(2 * Math.Log(signal.Length));
        foreach (ref double detail in signal[(signal.Length >> Levels)..])
        {
            detail = Math.CopySign(double.MaxNative(0, Math.Abs(detail) - threshold), detail);
        }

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
        for (int i = 0, half = values.Length / 2; i < half; i++)
        {
            values[i] = Vectors.Dot(low, wrapped.AsSpan(2 * i));
            values[half + i] = Vectors.Dot(high, wrapped.AsSpan(2 * i));
        }
    }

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
        static Span<Vector128<double>> Pairs(Span<double> taps) => MemoryMarshal.Cast<double, Vector128<double>>(taps);
        var lows = Pairs(low);
        var highs = Pairs(high);
        wrapped.AsSpan(0, values.Length + low.Length).Clear();
        for (int i = 0, half = values.Length / 2; i < half; i++)
        {
            var (approximation, detail) = (values[i], values[half + i]);
            var target = Pairs(wrapped.AsSpan(2 * i, low.Length));
            for (int tap = 0; tap < target.Length; tap++)
            {
                target[tap] += (approximation * lows[tap]) + (detail * highs[tap]);
            }
        }

        wrapped.AsSpan(Lead, values.Length).CopyTo(values);
        Vectors.AddScaled(values[^Lead..], wrapped, 1);
        Vectors.AddScaled(values[..Lead], wrapped.AsSpan(Lead + values.Length), 1);
    }
}
