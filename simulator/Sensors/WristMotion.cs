using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;

namespace SleepBench.Simulator.Sensors;

/// <summary>The wrist over 5 s.</summary>
/// <param name="AngleDeg">The angle of the device's z axis.</param>
/// <param name="MotionG">The mean acceleration beyond gravity.</param>
/// <param name="ErrorG">The device's calibration error at this orientation.</param>
internal readonly record struct WristEpoch(double AngleDeg, double MotionG, double ErrorG);

/// <summary>
/// What the wrist does, before any device summarises it. The angle holds a level, creeps, and jumps at turns. Each wrist sensor makes
/// its own copy from the same streams, so they agree without depending on one another.
/// </summary>
internal sealed class WristMotion
{
    public const double EpochS = SensorModel.BlockS;
    private const double CreepDeg = 0.04;

    private readonly RandomStream random;
    private readonly Feed<Movement> movements;
    private readonly Queue<Interval> offWrist;
    private readonly double gainErrorG;
    private readonly double axisErrorG;
    private double restingDeg;
    private double rollErrorG;
    private double? tableDeg;

    public WristMotion(Sleeper sleeper)
    {
        random = sleeper.World.Stream("wrist/motion");
        movements = sleeper.WatchMovements();
        offWrist = new Queue<Interval>(sleeper.Routine.OffWrist);
        gainErrorG = 0.008 + (0.004 * sleeper.World.Trait("device-gain"));
        axisErrorG = 0.011 * sleeper.World.Trait("device-axis");
        restingDeg = movements.Current.ArmAngleDeg;
    }

    /// <summary>A watch put down lies on its side or on its back.</summary>
    public static double TableAngle(RandomStream random) =>
        random.Chance(0.5) ? random.Gaussian(0, 12) : random.Uniform(80, 88) * (random.Chance(0.5) ? 1 : -1);

    public WristEpoch Next(double startS)
    {
        var epoch = new Interval(startS, startS + EpochS);
        double motionG = 0;
        double swingDeg = 0;
        do
        {
            var movement = movements.Current;
            if (movement.Time.OverlapS(epoch) / EpochS is var share and > 0)
            {
                motionG += share * random.LogNormal(movement.WristG, 0.55);
                swingDeg += Math.Sqrt(share) * movement.SwingDeg * random.Gaussian();
                if (movement.Time.EndS <= epoch.EndS)
                {
                    // Rolling the wrist brings the errors of the other two axes into play.
                    rollErrorG = Math.Abs(movement.ArmAngleDeg - restingDeg) > 8 ? random.Gaussian(0, 0.01) : rollErrorG;
                    restingDeg = movement.ArmAngleDeg;
                }
            }
        } while (movements.TryNext(epoch.EndS - 0.0005));

        restingDeg = Math.Clamp(random.Gaussian(restingDeg, CreepDeg), -89, 89);
        while (offWrist.TryPeek(out var over) && over.EndS <= startS)
        {
            offWrist.Dequeue();
        }

        tableDeg = offWrist.TryPeek(out var off) && off.StartS <= startS ? tableDeg ?? TableAngle(random) : null;
        double angleDeg = tableDeg ?? Math.Clamp(restingDeg + swingDeg, -90, 90);
        return new WristEpoch(
            angleDeg,
            tableDeg is null ? motionG : 0,
            gainErrorG + (tableDeg is null ? rollErrorG : 0) + (axisErrorG * Math.Sin(double.DegreesToRadians(angleDeg)))
        );
    }
}
