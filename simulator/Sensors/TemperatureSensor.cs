using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Sensors;

/// <summary>Eight points across the bed, the room and the board, every 10 s. A body warms its side over a quarter of an hour.</summary>
[Simulates("temperature")]
internal sealed class TemperatureSensor : SensorModel
{
    private const double WarmingS = 900;
    private static readonly double[] WarmthC = [4, 9, 9, 5];

    private readonly RandomStream random;
    private readonly List<(Feed<bool> Presence, Side Side)> sleepers;
    private readonly double[] warmed = new double[2];
    private readonly Wander weather;
    private readonly double roomC,
        humidityPercent;

    public TemperatureSensor(Scene scene)
    {
        var world = scene.Sleeper.World;
        random = world.Stream("temperature");
        (roomC, humidityPercent, weather) = (random.Uniform(18, 23), random.Uniform(35, 60), new Wander(random, 4 * 3600));
        sleepers = [.. scene.Occupants.Select(one => (one.Sleeper.WatchPresence(), one.Side))];
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        for (int i = 0; i < count; i++)
        {
            foreach (var (presence, side) in sleepers)
            {
                warmed[(int)side] += ((presence.At((firstSample + i) / RateHz) ? 1 : 0) - warmed[(int)side]) / (WarmingS * RateHz);
            }

            double ambientC = roomC + (0.6 * weather.Advance(1 / RateHz));
            for (int channel = 0; channel < output.Length; channel++)
            {
                double value = channel switch
                {
                    < 8 => ambientC + (warmed[channel / 4] * WarmthC[channel < 4 ? channel : 7 - channel]),
                    8 => ambientC,
                    9 => humidityPercent - (2 * weather.Value),
                    _ => ambientC + 10,
                };
                output[channel][at + i] = (float)Math.Round(random.Gaussian(value, 0.02), 2);
            }
        }
    }
}
