using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Engine.Dsp;

/// <summary>The Fourier transform of one real signal at a time, and filtering by it.</summary>
internal sealed class Spectrum
{
    private readonly RealFft transform;
    private readonly FourComplex[] bins;
    private readonly FourComplex[] product;
    private readonly float[] padded;
    private readonly int neededBlocks;

    /// <param name="length">Of the transform.</param>
    /// <param name="rateHz">Of the signal.</param>
    /// <param name="neededBins">Saves working out the higher ones, most of which then read 0.</param>
    public Spectrum(int length, double rateHz, int? neededBins = null)
    {
        neededBlocks = (Math.Min(length / 2, neededBins ?? length) / Lanes.Count) + 1;
        transform = new RealFft(length);
        (bins, product, padded) = (transform.NewBins(), transform.NewBins(), new float[length]);
        BinHz = rateHz / length;
    }

    public double BinHz { get; }

    public Complex this[int bin]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Part(bin), Unsafe.Add(ref Part(bin), 1));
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

    /// <summary>The same for a signal of a known scale, in eights.</summary>
    public void Powers(Span<float> powers)
    {
        var eights = Singles.Of(powers);
        var values = bins.AsSpan(0, 2 * eights.Length);
        for (int i = 0; i < eights.Length; i++)
        {
            var (first, second) = (values[2 * i].Parts * values[2 * i].Parts, values[(2 * i) + 1].Parts * values[(2 * i) + 1].Parts);
            eights[i] = Shuffles.Evens(first, second) + Shuffles.Odds(first, second);
        }
    }

    /// <summary>Transforms a signal that comes in eights, padded with zeros.</summary>
    public Spectrum Of(ReadOnlySpan<float> signal)
    {
        transform.Forward(signal, bins.AsSpan(0, neededBlocks));
        return this;
    }

    /// <summary>Transforms a signal, tapered if a taper is given, and padded with zeros.</summary>
    public Spectrum Of(ReadOnlySpan<double> signal, ReadOnlySpan<double> taper = default)
    {
        Span<double> tapered = stackalloc double[taper.Length];
        signal[..taper.Length].CopyTo(tapered);
        Vectors.Scale(tapered, taper);
        Singles.Narrow(taper.IsEmpty ? signal : tapered, padded);
        padded.AsSpan(signal.Length..Singles.Padded(signal.Length)).Clear();
        return Of(padded.AsSpan(0, Singles.Padded(signal.Length)));
    }

    /// <summary>The signal through a zero-phase filter with a gain for each bin, and none above the last. Both come in eights.</summary>
    public void Filter(ReadOnlySpan<float> gains, Span<float> output)
    {
        var fours = MemoryMarshal.Cast<float, Vector128<float>>(gains);
        var values = bins.AsSpan(0, fours.Length);
        var products = product.AsSpan(0, fours.Length);
        for (int i = 0; i < fours.Length; i++)
        {
            products[i] = values[i] * fours[i];
        }

        product.AsSpan(fours.Length).Clear();
        transform.Inverse(product, output);
    }

    /// <summary>The same for an output of any length.</summary>
    public void Filter(ReadOnlySpan<float> gains, Span<double> output)
    {
        Filter(gains, padded.AsSpan(0, Singles.Padded(output.Length)));
        Singles.Widen(padded.AsSpan(0, output.Length), output);
    }

    /// <summary>At each lag, the sum of the signal times itself that much later, round the circle.</summary>
    public void Autocorrelate(Span<float> output)
    {
        for (int i = 0; i < product.Length; i++)
        {
            product[i] = bins[i].TimesConjugateOf(new(bins[i]));
        }

        transform.Inverse(product, output);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref float Part(int bin) => ref Unsafe.Add(ref Unsafe.As<FourComplex, float>(ref bins[bin >> 2]), 2 * (bin & 3));
}
