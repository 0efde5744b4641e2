using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Sensors;

/// <summary>A chest strap: the time of each R wave, with 2 ms of jitter, in the form of a <see cref="BeatChannel"/>.</summary>
[Simulates("beats")]
internal sealed class BeatSensor : SensorModel
{
    private const double JitterS = 0.002;

    private readonly Feed<double> beats = new(double.NegativeInfinity);
    private readonly RandomStream random;

    public BeatSensor(Scene scene)
    {
        random = scene.Sleeper.World.Stream("strap");
        scene.Sleeper.Heart!.Beat += timeS => beats.Add(timeS, timeS);
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        for (int i = 0; i < count; i++)
        {
            double startS = (firstSample + i) / RateHz;
            output[0][at + i] = beats.TryNext(startS + (1 / RateHz) - 1e-9)
                ? (float)Math.Clamp(random.Gaussian(beats.Current - startS, JitterS), 0, 1 / RateHz)
                : float.NaN;
        }
    }
}
