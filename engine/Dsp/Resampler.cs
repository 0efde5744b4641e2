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
        var (table, width, stride, position) = (kernels, taps, fixedStep, offset);
        long end = (long)(held.Length - width + 1) << FractionBits;
        var results = output.AsSpan(0, position < end ? (int)((end - position + stride - 1) / stride) : 0);
        foreach (ref double result in results)
        {
            int phase = (int)((((position & (One - 1)) * Phases) + (One / 2)) >> FractionBits);
            result = Vectors.Dot(table.AsSpan(phase * width, width), held.Slice((int)(position >> FractionBits), width));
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
}
