using System.Runtime.CompilerServices;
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

    private readonly SampleQueue<float> input = new();
    private readonly double step;
    private readonly long fixedStep;
    private readonly int taps;
    private readonly float[] kernels;
    private float[] output = [];
    private long first;
    private long offset;

    public Resampler(double fromHz, double toHz)
    {
        step = fromHz / toHz;
        fixedStep = (long)Math.Round(step * One);
        double stretch = Math.Max(1, step);
        taps = Vector256<float>.Count * (int)Math.Ceiling(2 * Lobes * stretch / Vector256<float>.Count);
        kernels = new float[(Phases + 1) * taps];
        var kernel = new double[taps];
        for (int phase = 0; phase <= Phases; phase++)
        {
            // Whole steps never leave the first phase.
            if (phase == 0 || fixedStep % One != 0)
            {
                for (int tap = 0; tap < taps; tap++)
                {
                    kernel[tap] = Kernel((tap - Lead - (phase / (double)Phases)) / stretch);
                }

                double sum = kernel.Sum();
                Array.ConvertAll(kernel, value => (float)(value / sum)).CopyTo(kernels, phase * taps);
            }
        }

        input.Add(new float[Lead]);
    }

    private int Lead => (taps / 2) - 1;

    /// <summary>Takes samples, and gives those that they complete. The result is valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<float> Process(ReadOnlySpan<float> samples)
    {
        input.Add(samples);
        if ((int)(samples.Length / step) + 2 is var most && output.Length < most)
        {
            output = new float[most];
        }

        var held = input.Slice(first, (int)(input.Count - first));
        var (stride, position) = (fixedStep, offset);
        long end = (long)(held.Length - taps + 1) << FractionBits;
        var results = output.AsSpan(0, position < end ? (int)((end - position + stride - 1) / stride) : 0);
        int done = 0;
        for (; done + 4 <= results.Length && stride % One == 0; done += 4, position += 4 * stride)
        {
            FourWholeSteps(held[(int)(position >> FractionBits)..], (nuint)(stride >> FractionBits)).CopyTo(results[done..]);
        }

        var (table, length) = (kernels, (nuint)taps);
        foreach (ref float result in results[done..])
        {
            // The results end where the held samples do, so only the starts need checking.
            ref float kernel = ref table[(int)length * (int)((((position & (One - 1)) * Phases) + (One / 2)) >> FractionBits)];
            ref readonly float near = ref held[(int)(position >> FractionBits)];
            var sums = Vector256<float>.Zero;
            for (nuint tap = 0; tap < length; tap += (nuint)Vector256<float>.Count)
            {
                sums += Vector256.LoadUnsafe(ref kernel, tap) * Vector256.LoadUnsafe(in near, tap);
            }

            result = Vectors.Sum(sums);
            position += stride;
        }

        (first, offset) = (first + (position >> FractionBits), position & (One - 1));
        input.Release(first);
        return results;
    }

    // The usual rates are multiples of each other, and then neighbouring results share their kernel.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<float> FourWholeSteps(ReadOnlySpan<float> held, nuint apart)
    {
        ref float kernel = ref kernels[0];
        ref readonly float near = ref held[..(taps + (3 * (int)apart))][0];
        var (a, b, c, d) = (Vector256<float>.Zero, Vector256<float>.Zero, Vector256<float>.Zero, Vector256<float>.Zero);
        for (nuint tap = 0, length = (nuint)taps; tap < length; tap += (nuint)Vector256<float>.Count)
        {
            var weights = Vector256.LoadUnsafe(ref kernel, tap);
            a += weights * Vector256.LoadUnsafe(in near, tap);
            b += weights * Vector256.LoadUnsafe(in near, tap + apart);
            c += weights * Vector256.LoadUnsafe(in near, tap + (2 * apart));
            d += weights * Vector256.LoadUnsafe(in near, tap + (3 * apart));
        }

        return Vectors.Sums(a, b, c, d);
    }

    private static double Kernel(double at) =>
        Math.Abs(at) >= Lobes
            ? 0
            : (at == 0 ? 1 : double.SinPi(0.9 * at) / (Math.PI * 0.9 * at))
                * (0.42 + (0.5 * double.CosPi(at / Lobes)) + (0.08 * double.CosPi(2 * at / Lobes)));
}
