using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;

namespace SleepBench.Simulator.Sensors;

/// <summary>Six pads across the bed at 2 Hz. A body raises the three on its side, by amounts that change with each turn.</summary>
[Simulates("capacitance")]
internal sealed class CapacitanceSensor : SensorModel
{
    // What someone who lies across adds to the other side's inner pad.
    private const double AcrossCounts = 150;
    private static readonly int[] InnerPads = [2, 5];

    private readonly double[] across = new double[2];
    private readonly RandomStream random;
    private readonly List<(Feed<bool> Presence, Feed<Movement> Movements, RandomStream Random, int FirstPad, double[] Rise)> sleepers;
    private readonly double[] baseline,
        level = new double[6];
    private readonly Wander drift;

    public CapacitanceSensor(Scene scene)
    {
        var world = scene.Sleeper.World;
        random = world.Stream("capacitance");
        (baseline, drift) = ([.. level.Select(_ => random.Uniform(150, 480))], new Wander(random, 7200));
        sleepers =
        [
            .. scene.Occupants.Select(one =>
                (
                    one.Sleeper.WatchPresence(),
                    one.Sleeper.WatchMovements(),
                    one.Sleeper.World.Stream("capacitance/body"),
                    one.Side == Side.Left ? 0 : 3,
                    new double[3]
                )
            ),
        ];
        sleepers.ForEach(one => Settle(one.Rise, one.Random));
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        double driftCounts = 6 * drift.Advance(BlockS);
        for (int i = 0; i < count; i++)
        {
            double timeS = (firstSample + i) / RateHz;
            foreach (var (presence, movements, own, firstPad, rise) in sleepers)
            {
                while (movements.TryNext(timeS))
                {
                    if (movements.Current.Kind is MovementKind.Turn or MovementKind.Transfer)
                    {
                        Settle(rise, own);
                    }
                }

                double shake = 1.5 * movements.Current.BedForce * movements.Current.Envelope(timeS);
                for (int pad = 0; pad < 3; pad++)
                {
                    level[firstPad + pad] +=
                        ((presence.At(timeS) ? own.Gaussian(rise[pad], shake) : 0) - level[firstPad + pad])
                        * (firstSample + i == 0 ? 1 : 0.35);
                }

                int side = firstPad / 3;
                across[side] += ((presence.Current && movements.Current.Lie.IsAcross ? AcrossCounts : 0) - across[side]) * 0.35;
            }

            for (int pad = 0; pad < level.Length; pad++)
            {
                double counts = baseline[pad] + level[pad] + driftCounts + (pad == InnerPads[pad / 3] ? across[1 - (pad / 3)] : 0);
                output[pad][at + i] = (float)Math.Round(Math.Max(0, random.Gaussian(counts, 1.5)));
            }
        }
    }

    private static void Settle(double[] rise, RandomStream random) =>
        (rise[0], rise[1], rise[2]) = (random.LogNormal(150, 0.7), random.LogNormal(350, 0.3), random.LogNormal(150, 0.7));
}
