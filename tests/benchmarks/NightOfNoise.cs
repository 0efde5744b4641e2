using System.Diagnostics;
using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Benchmarks;

/// <summary>The floor under a bed night: one Gaussian draw for each sample of two piezos and an IMU.</summary>
internal static class NightOfNoise
{
    private const int NightS = 8 * 3600;
    private const int SamplesASecond = (2 * 500) + (9 * 50);

    public static TimeSpan Time()
    {
        var noise = new WhiteNoise(new RandomStream(1, "floor"));
        var second = new float[SamplesASecond];
        noise.Fill(second, 1);
        var watch = Stopwatch.StartNew();
        for (int timeS = 0; timeS < NightS; timeS++)
        {
            noise.Fill(second, 1);
        }

        return watch.Elapsed;
    }
}
