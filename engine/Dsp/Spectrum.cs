using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FftFlat;

namespace SleepBench.Engine.Dsp;

/// <summary>The Fourier transform of one real signal at a time, and filtering by it.</summary>
internal sealed class Spectrum(int length, double rateHz)
{
    private readonly RealFourierTransform transform = new(length);
    private readonly double[] buffer = new double[length + 2];
    private readonly double[] scratch = new double[length + 2];

    public double BinHz => rateHz / length;

    public Span<Complex> Bins => MemoryMarshal.Cast<double, Complex>(buffer.AsSpan());

    public static double[] Hann(int length) =>
        [.. Enumerable.Range(0, length).Select(i => 0.5 - (0.5 * double.CosPi(2 * (i + 0.5) / length)))];

    public int BinOf(double frequencyHz) => (int)Math.Round(frequencyHz / BinHz);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Power(int bin) => (buffer[2 * bin] * buffer[2 * bin]) + (buffer[(2 * bin) + 1] * buffer[(2 * bin) + 1]);

    /// <summary>Transforms a signal, tapered if a taper is given, and padded with zeros.</summary>
    public Spectrum Of(ReadOnlySpan<double> signal, ReadOnlySpan<double> taper = default)
    {
        signal.CopyTo(buffer);
        buffer.AsSpan(signal.Length).Clear();
        TensorPrimitives.Multiply(buffer.AsSpan(0, taper.Length), taper, buffer);
        transform.Forward(buffer);
        return this;
    }

    /// <summary>The signal through a zero-phase filter with a gain for each bin, and none above the last.</summary>
    public void Filter(ReadOnlySpan<double> gains, Span<double> output)
    {
        var product = MemoryMarshal.Cast<double, Complex>(scratch.AsSpan());
        var bins = Bins;
        for (int bin = 0; bin < gains.Length; bin++)
        {
            product[bin] = bins[bin] * gains[bin];
        }

        product[gains.Length..].Clear();
        transform.Inverse(product)[..output.Length].CopyTo(output);
    }

    /// <summary>
    /// At each lag, the sum of this signal times the other that much later, round the circle. The other may be sampled faster over the
    /// same time; the sum is then over its samples, and the lags are this one's.
    /// </summary>
    public void Find(Spectrum other, Span<double> output)
    {
        var product = MemoryMarshal.Cast<double, Complex>(scratch.AsSpan());
        var bins = Bins;
        var others = other.Bins;
        for (int bin = 0; bin < product.Length; bin++)
        {
            product[bin] = others[bin] * Complex.Conjugate(bins[bin]);
        }

        transform.Inverse(product)[..output.Length].CopyTo(output);
    }
}
