using BenchmarkDotNet.Attributes;
using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Benchmarks;

/// <summary>The steps in front of the beat detector, on an hour of noise at 500 Hz.</summary>
public class Filters
{
    private const int RateHz = 500;
    private readonly float[] noise;
    private readonly float[] window = new float[EpochAnalysis.PieceSamples];
    private readonly WaveletDenoiser denoiser = new(Wavelet.Db4, EpochAnalysis.PieceSamples);

    public Filters()
    {
        var random = new RandomStream(1, "noise");
        noise = Array.ConvertAll(window, _ => (float)random.Gaussian());
    }

    [Benchmark]
    public long ResampleBandPassAndNotch()
    {
        var lane = new PiezoInput(new BedDetector(), RateHz, isPiezo: true);
        for (int done = 0; done < 3600 * RateHz; done += noise.Length)
        {
            lane.Write(noise);
            lane.Release(done / RateHz, done / RateHz);
        }

        return lane.Cardiac.Count;
    }

    [Benchmark]
    public double Denoise()
    {
        for (int epoch = 0; epoch < 120; epoch++)
        {
            noise.CopyTo(window, 0);
            denoiser.Denoise(window, 1);
        }

        return window[0];
    }
}
