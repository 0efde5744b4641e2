namespace SleepBench.Engine.Dsp;

/// <summary>
/// Changes between any two rates with a table of Blackman-windowed sinc kernels, without delay. The kernel is short: it is flat to a
/// fifth of the lower rate and keeps aliases out of that band, which is all that later filters pass.
/// </summary>
internal sealed class Resampler
{
    private const int Phases = 256;
    private const double Lobes = 4;

    private readonly SampleQueue input = new();
    private readonly double step;
    private readonly int taps;
    private readonly double[] kernels;
    private double[] output = [];
    private long made;

    public Resampler(double fromHz, double toHz)
    {
        step = fromHz / toHz;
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

        int count = 0;
        long last = input.Count - taps;
        for (double position = made * step; (long)position <= last; position = ++made * step)
        {
            long whole = (long)position;
            output[count++] = Vectors.Dot(
                kernels.AsSpan((int)(((position - whole) * Phases) + 0.5) * taps, taps),
                input.Slice(whole, taps)
            );
        }

        input.Release((long)(made * step));
        return output.AsSpan(0, count);
    }

    private static double Kernel(double at) =>
        Math.Abs(at) >= Lobes
            ? 0
            : (at == 0 ? 1 : double.SinPi(0.9 * at) / (Math.PI * 0.9 * at))
                * (0.42 + (0.5 * double.CosPi(at / Lobes)) + (0.08 * double.CosPi(2 * at / Lobes)));
}
