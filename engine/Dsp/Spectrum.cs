using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Engine.Dsp;

/// <summary>The Fourier transform of one real signal at a time, and filtering by it.</summary>
internal sealed class Spectrum
{
    private readonly RealFft transform;
    private readonly FourComplex[] bins;
    private readonly FourComplex[] product;
    private readonly double[] padded;
    private readonly int neededBlocks;

    /// <param name="length">Of the transform.</param>
    /// <param name="rateHz">Of the signal.</param>
    /// <param name="neededBins">Saves working out the higher ones, most of which then read 0.</param>
    public Spectrum(int length, double rateHz, int? neededBins = null)
    {
        neededBlocks = (Math.Min(length / 2, neededBins ?? length) / Lanes.Count) + 1;
        transform = new RealFft(length);
        (bins, product, padded) = (transform.NewBins(), transform.NewBins(), new double[length]);
        BinHz = rateHz / length;
    }

    public double BinHz { get; }

    public Complex this[int bin]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Part(bin), Unsafe.Add(ref Part(bin), 1));
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => (Part(bin), Unsafe.Add(ref Part(bin), 1)) = ((float)value.Real, (float)value.Imaginary);
    }

    public static double[] Hann(int length)
    {
        var taper = new double[length];
        for (int i = 0; i < length; i++)
        {
            taper[i] = 0.5 - (0.5 * double.CosPi(2 * (i + 0.5) / length));
        }

        return taper;
    }

    public int BinOf(double frequencyHz) => (int)Math.Round(frequencyHz / BinHz);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Power(int bin)
    {
        var value = this[bin];
        return (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
    }

    /// <summary>Fills in the power of each bin from 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Powers(Span<double> powers)
    {
        var lanes = Lanes.Of(powers);
        var values = bins.AsSpan(0, lanes.Length);
        for (int i = 0; i < lanes.Length; i++)
        {
            lanes[i] = values[i].Power;
        }

        for (int bin = Lanes.Count * lanes.Length; bin < powers.Length; bin++)
        {
            powers[bin] = Power(bin);
        }
    }

    /// <summary>Transforms a signal, tapered if a taper is given, and padded with zeros.</summary>
    public Spectrum Of(ReadOnlySpan<double> signal, ReadOnlySpan<double> taper = default)
    {
        if (signal.Length % (2 * Lanes.Count) != 0 || !taper.IsEmpty)
        {
            signal.CopyTo(padded);
            int eights = (signal.Length + (2 * Lanes.Count) - 1) / (2 * Lanes.Count) * 2 * Lanes.Count;
            padded.AsSpan(signal.Length..eights).Clear();
            Vectors.Scale(padded.AsSpan(0, taper.Length), taper);
            signal = padded.AsSpan(0, eights);
        }

        transform.Forward(signal, bins.AsSpan(0, neededBlocks));
        return this;
    }

    /// <summary>The signal through a zero-phase filter with a gain for each bin, and none above the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter(ReadOnlySpan<double> gains, Span<double> output)
    {
        var lanes = Lanes.Read(gains);
        for (int i = 0; i < lanes.Length; i++)
        {
            product[i] = bins[i] * lanes[i];
        }

        Span<double> last = [0, 0, 0, 0];
        gains[(Lanes.Count * lanes.Length)..].CopyTo(last);
        product[lanes.Length] = bins[lanes.Length] * Vector256.Create<double>(last);
        product.AsSpan(lanes.Length + 1).Clear();
        Invert(output);
    }

    /// <summary>
    /// At each lag, the sum of this signal times the other that much later, round the circle. The other may be sampled faster over the
    /// same time; the sum is then over its samples, and the lags are this one's.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(Spectrum other, Span<double> output)
    {
        for (int i = 0; i < product.Length; i++)
        {
            product[i] = other.bins[i].TimesConjugateOf(new(bins[i]));
        }

        Invert(output);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref float Part(int bin) => ref Unsafe.Add(ref Unsafe.As<FourComplex, float>(ref bins[bin >> 2]), 2 * (bin & 3));

    private void Invert(Span<double> output)
    {
        bool isInEights = output.Length % (2 * Lanes.Count) == 0;
        transform.Inverse(product, isInEights ? output : padded);
        padded.AsSpan(0, isInEights ? 0 : output.Length).CopyTo(output);
    }
}
