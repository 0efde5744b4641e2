using BenchmarkDotNet.Attributes;
using FftFlat;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Benchmarks;

/// <summary>The engine's transform beside the library that it would otherwise use.</summary>
public class Fourier
{
    private double[] signal = [];
    private double[] buffer = [];
    private Spectrum own = null!;
    private RealFourierTransform library = null!;

    [Params(128, 4096)]
    public int Length { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        (signal, buffer, own, library) = (
            new double[Length],
            new double[Length + 2],
            new Spectrum(Length, 1),
            new RealFourierTransform(Length)
        );
        new RandomStream(1, "noise").FillGaussian(signal);
    }

    [Benchmark(Baseline = true)]
    public double FftFlat()
    {
        signal.CopyTo(buffer, 0);
        return library.Forward(buffer)[1].Real;
    }

    [Benchmark]
    public double Own() => own.Of(signal)[1].Real;
}
