using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Sensors;

/// <summary>A breathing belt at 20 Hz, in usual breaths. It slips to a new length at each turn, and its gain follows its contact.</summary>
[Simulates("belt")]
internal sealed class BeltSensor(Scene scene) : SensorModel
{
    private const double ContactSd = 0.55;

    private readonly RandomStream random = scene.Sleeper.World.Stream("belt");
    private readonly Feed<Breath> breaths = scene.Sleeper.WatchBreaths();
    private readonly Feed<Movement> movements = scene.Sleeper.WatchMovements();
    private readonly double noiseSd = 0.05 * Math.Exp(0.6 * scene.Sleeper.World.Trait("belt-fit"));
    private readonly double stirSlip = scene.Sleeper.World.Edition == Editions.First ? 0.006 : 0.04;
    private double slack,
        chest;

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        for (int i = 0; i < count; i++)
        {
            double timeS = (firstSample + i) / RateHz;
            var movement = movements.At(timeS);
            slack +=
                (
                    (
                        ((movement.Kind == MovementKind.Turn ? 0.025 : stirSlip) * movement.BedForce * movement.Envelope(timeS))
                        + (0.25 * noiseSd)
                    ) * random.Gaussian()
                ) - (slack * 1e-4);
            chest += ((Math.Exp(ContactSd * movement.Lie.Contact) * breaths.At(timeS).Volume(timeS)) - chest) * 0.4;
            output[0][at + i] = (float)random.Gaussian(chest + slack, noiseSd);
        }
    }
}
