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

    private readonly long fixedStep;
    private readonly int taps;
    private readonly float[] kernels;
    private long offset;

    public Resampler(double fromHz, double toHz)
    {
        double step = fromHz / toHz;
        fixedStep = (long)Math.Round(step * One);
        double stretch = Math.Max(1, step);
        taps = Singles.Padded((int)Math.Ceiling(2 * Lobes * stretch));
        kernels = new float[(Phases + 1) * taps];
        var kernel = new double[taps];

        // Whole steps never leave the first phase, and steps that end in a half need one more.
        for (int phase = 0; phase <= Phases; phase += fixedStep % (One / 2) == 0 ? Phases / 2 : 1)
        {
            for (int tap = 0; tap < taps; tap++)
            {
                kernel[tap] = Kernel((tap - Lead - (phase / (double)Phases)) / stretch);
            }

            double sum = kernel.Sum();
            Array.ConvertAll(kernel, value => (float)(value / sum)).CopyTo(kernels, phase * taps);
        }

        Input = new SampleQueue<float>(Lead);
        NeededFrom = -Lead;
    }

    /// <summary>Where the samples are put. The caller releases them.</summary>
    public SampleQueue<float> Input { get; }

    /// <summary>The earliest sample that it has yet to read.</summary>
    public long NeededFrom { get; private set; }

    private int Lead => (taps / 2) - 1;

    /// <summary>Adds the results that the input so far completes.</summary>
    public void Process(SampleQueue<float> output)
    {
        var held = Input.Slice(NeededFrom, (int)(Input.Count - NeededFrom));
        var (stride, position) = (fixedStep, offset);
        long end = (long)(held.Length - taps + 1) << FractionBits;
        var results = output.Grow(position < end ? (int)((end - position + stride - 1) / stride) : 0);
        int done = stride % One == 0 ? WholeSteps(held, results) : 0;
        position += done * stride;
        var (table, length) = (kernels, (nuint)taps);
        foreach (ref float result in results[done..])
        {
            // The results end where the held samples do, so only the starts need checking.
            ref float kernel = ref table[(int)length * (int)((((position & (One - 1)) * Phases) + (One / 2)) >> FractionBits)];
            ref readonly float near = ref held[(int)(position >> FractionBits)];
            var sums = Vector256<float>.Zero;
            for (nuint tap = 0; tap < length; tap += Singles.Lanes)
            {
                sums += Vector256.LoadUnsafe(ref kernel, tap) * Vector256.LoadUnsafe(in near, tap);
            }

            result = Singles.Sum(sums);
            position += stride;
        }

        (NeededFrom, offset) = (NeededFrom + (position >> FractionBits), position & (One - 1));
    }

    // The usual rates are multiples of each other, and then neighbouring results share their kernel. Gives how many it made.
    private int WholeSteps(ReadOnlySpan<float> held, Span<float> results)
    {
        var fours = MemoryMarshal.Cast<float, Vector128<float>>(results);
        var (apart, length) = ((nuint)(fixedStep >> FractionBits), (nuint)taps);
        ref float kernel = ref kernels[0];
        ref float near = ref MemoryMarshal.GetReference(held);
        for (int i = 0; i < fours.Length; i++)
        {
            ref float first = ref Unsafe.Add(ref near, 4 * (nuint)i * apart);
            ref float second = ref Unsafe.Add(ref first, apart);
            ref float third = ref Unsafe.Add(ref second, apart);
            ref float fourth = ref Unsafe.Add(ref third, apart);
            var (a, b, c, d) = (Vector256<float>.Zero, Vector256<float>.Zero, Vector256<float>.Zero, Vector256<float>.Zero);
            for (nuint tap = 0; tap < length; tap += Singles.Lanes)
            {
                var weights = Vector256.LoadUnsafe(ref kernel, tap);
                a += weights * Vector256.LoadUnsafe(ref first, tap);
                b += weights * Vector256.LoadUnsafe(ref second, tap);
                c += weights * Vector256.LoadUnsafe(ref third, tap);
                d += weights * Vector256.LoadUnsafe(ref fourth, tap);
            }

            fours[i] = Singles.Sums(a, b, c, d);
        }

        return 4 * fours.Length;
    }

    private static double Kernel(double at) =>
        Math.Abs(at) >= Lobes
            ? 0
            : (at == 0 ? 1 : double.SinPi(0.9 * at) / (Math.PI * 0.9 * at))
                * (0.42 + (0.5 * double.CosPi(at / Lobes)) + (0.08 * double.CosPi(2 * at / Lobes)));
}
