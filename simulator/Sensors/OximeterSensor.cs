using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Sensors;

/// <summary>A pulse oximeter. It averages, rounds and holds the saturation. A strong movement may cost it the reading.</summary>
[Simulates("spo2")]
internal sealed class OximeterSensor : SensorModel
{
    private const double NoiseSd = 0.2;
    private const double BiasSd = 0.4;
    private const double StrongMovementG = 0.03;
    private const double FalseDipShare = 0.12;

    private readonly Feed<double> saturations;
    private readonly Feed<Movement> movements;
    private readonly RandomStream random;
    private readonly Wander noise;
    private readonly WearableSettings settings;
    private readonly Queue<double> averaged = [];
    private readonly double bias;
    private readonly double dropoutShare;
    private double lostUntilS;
    private double dip;
    private float shown;

    public OximeterSensor(Scene scene)
    {
        var (sleeper, world) = (scene.Sleeper, scene.Sleeper.World);
        (settings, movements, random) = (scene.Wearable, sleeper.WatchMovements(), world.Stream("spo2"));
        saturations = new Feed<double>(sleeper.Oxygen!.Saturation);
        sleeper.Oxygen.Measured += saturation => saturations.Add(world.NowS, saturation);
        noise = new Wander(random, 6);
        bias = BiasSd * world.Trait("oximeter-bias");
        dropoutShare = settings.DropoutShare ?? (0.025 * Math.Exp(world.Trait("oximeter-fit")));
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        for (int i = 0; i < count; i++)
        {
            long second = firstSample + i;
            while (movements.TryNext(second))
            {
                Shake(movements.Current);
            }

            double motion = dip * movements.Current.Envelope(second);
            averaged.Enqueue(saturations.At(second) + bias + (NoiseSd * noise.Advance(1)) - motion);
            if (averaged.Count > Math.Round(settings.Averaging.TotalSeconds))
            {
                averaged.Dequeue();
            }

            if (second % (long)Math.Round(settings.Update.TotalSeconds) == 0)
            {
                shown = (float)Math.Min(100, settings.Resolution * Math.Round(averaged.Average() / settings.Resolution));
            }

            output[0][at + i] = second < lostUntilS ? float.NaN : shown;
        }
    }

    private void Shake(Movement movement)
    {
        bool isStrong = movement.WristG > StrongMovementG;
        dip = isStrong && random.Chance(FalseDipShare) ? random.LogNormal(2.5, 0.5) : 0;
        lostUntilS = isStrong && random.Chance(dropoutShare) ? movement.Time.EndS + random.LogNormal(6, 0.6) : lostUntilS;
    }
}
