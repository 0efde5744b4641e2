using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SleepBench.Engine.Dsp;

/// <summary>
/// Changes between any two rates with a table of Blackman-windowed sinc kernels, without delay. The kernel is short: it is flat to a
/// fifth of the lower rate and keeps aliases out of that band, which is all that later filters pass.
/// </summary>
internal sealed class Resampler
{
    private const int Phases = 256;
    private const double Lobes = 4;

    // Positions are fixed-point, which drifts by under a thousandth of a sample in a month, and allows 8 million samples a call.
    private const int FractionBits = 40;
    private const long One = 1L << FractionBits;

    private readonly SampleQueue input = new();
    private readonly double step;
    private readonly long fixedStep;
    private readonly int taps;
    private readonly double[] kernels;
    private double[] output = [];
    private long first;
    private long offset;

    public Resampler(double fromHz, double toHz)
    {
        step = fromHz / toHz;
        fixedStep = (long)Math.Round(step * One);
        double stretch = Math.Max(1, step);
        taps = 4 * (int)Math.Ceiling(Lobes * stretch / 2);
        kernels = new double[(Phases + 1) * taps];
        for (int phase = 0; phase <= Phases; phase++)
        {
            double[] kernel = [.. Enumerable.Range(0, taps).Select(tap => Kernel((tap - Lead - (phase / (double)Phases)) / stretch))];
            Vectors.AddScaled(kernels.AsSpan(phase * taps, taps), kernel, 1 / kernel.Sum());
        }

        input.Add(new double[Lead]);
    }

    private int Lead => (taps / 2) - 1;

    /// <summary>Takes samples, and gives those that they complete. The result is valid until the next call.</summary>
    public Span<double> Process(ReadOnlySpan<double> samples)
    {
        input.Add(samples);
        if ((int)(samples.Length / step) + 2 is var most && output.Length < most)
        {
            output = new double[most];
        }

        var held = input.Slice(first, (int)(input.Count - first));
        var (stride, position) = (fixedStep, offset);
        long end = (long)(held.Length - taps + 1) << FractionBits;
        var results = output.AsSpan(0, position < end ? (int)((end - position + stride - 1) / stride) : 0);
        var fours = Lanes.Of(results);
        for (int i = 0; i < fours.Length; i++, position += Lanes.Count * stride)
        {
            fours[i] = Four(held, position);
        }

        foreach (ref double result in results[(Lanes.Count * fours.Length)..])
        {
            result = Vectors.Dot(kernels.AsSpan(KernelAt(position), taps), held.Slice((int)(position >> FractionBits), taps));
            position += stride;
        }

        (first, offset) = (first + (position >> FractionBits), position & (One - 1));
        input.Release(first);
        return results;
    }

    private static double Kernel(double at) =>
        Math.Abs(at) >= Lobes
            ? 0
            : (at == 0 ? 1 : double.SinPi(0.9 * at) / (Math.PI * 0.9 * at))
                * (0.42 + (0.5 * double.CosPi(at / Lobes)) + (0.08 * double.CosPi(2 * at / Lobes)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int KernelAt(long position) => taps * (int)((((position & (One - 1)) * Phases) + (One / 2)) >> FractionBits);

    // The sums are in the order of Vectors.Dot, so it does not matter which of the two gives a sample.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<double> Four(ReadOnlySpan<double> held, long position)
    {
        // The last of the four reaches furthest, so this slice checks them all.
        ref double samples = ref MemoryMarshal.GetReference(held[..((int)((position + (3 * fixedStep)) >> FractionBits) + taps)]);
        ref double samplesA = ref Unsafe.Add(ref samples, (nint)(position >> FractionBits));
        ref double kernelA = ref kernels[KernelAt(position)];
        ref double samplesB = ref Unsafe.Add(ref samples, (nint)((position += fixedStep) >> FractionBits));
        ref double kernelB = ref kernels[KernelAt(position)];
        ref double samplesC = ref Unsafe.Add(ref samples, (nint)((position += fixedStep) >> FractionBits));
        ref double kernelC = ref kernels[KernelAt(position)];
        ref double samplesD = ref Unsafe.Add(ref samples, (nint)((position += fixedStep) >> FractionBits));
        ref double kernelD = ref kernels[KernelAt(position)];
        Vector256<double> a = default,
            b = default,
            c = default,
            d = default;
        for (nuint tap = 0, end = (nuint)taps; tap < end; tap += Lanes.Count)
        {
            a += Vector256.LoadUnsafe(ref kernelA, tap) * Vector256.LoadUnsafe(ref samplesA, tap);
            b += Vector256.LoadUnsafe(ref kernelB, tap) * Vector256.LoadUnsafe(ref samplesB, tap);
            c += Vector256.LoadUnsafe(ref kernelC, tap) * Vector256.LoadUnsafe(ref samplesC, tap);
            d += Vector256.LoadUnsafe(ref kernelD, tap) * Vector256.LoadUnsafe(ref samplesD, tap);
        }

        Lanes.Transpose(ref a, ref b, ref c, ref d);
        return a + b + (c + d);
    }
}
