using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// ENMO and anglez every 5 s. Anglez holds a level, creeps, and jumps at turns. ENMO at rest is the device's calibration error,
/// which depends on the arm's angle and is often clipped to exactly 0, as in real recordings.
/// </summary>
internal sealed class WristSensor
{
    public const double EpochS = 5;
    private const double NoiseFloorG = 0.001, AngleNoiseDeg = 0.03, CreepDeg = 0.04;

    private readonly RandomStream random;
    private readonly Queue<Movement> movements = [];
    private readonly double gainErrorG;
    private readonly double axisErrorG;
    private double restingDeg;
    private double rollErrorG;

    public WristSensor(World world, MovementModel body)
    {
        random = world.Stream("wrist");
        var device = world.Stream("wrist/device");
        (gainErrorG, axisErrorG) = (device.Gaussian(0.006, 0.004), device.Gaussian(0, 0.012));
        restingDeg = body.ArmAngleDeg;
        body.Moved += movements.Enqueue;
    }

    public static IReadOnlyList<Channel> Channels { get; } =
    [
        new(WristChannels.Sensor, WristChannels.Anglez, 1 / EpochS, "deg"),
        new(WristChannels.Sensor, WristChannels.Enmo, 1 / EpochS, "g"),
    ];

    /// <summary>Renders the epoch that starts at this time. Call once for each, in order, after the body has lived through it.</summary>
    public WristSample Render(double startS)
    {
        var epoch = new Interval(startS, startS + EpochS);
        double enmoG = 0, swingDeg = 0;
        while (movements.TryPeek(out var movement) && movement.Time.StartS < epoch.EndS)
        {
            double share = movement.Time.OverlapS(epoch) / EpochS;
            enmoG += share * random.LogNormal(movement.IntensityG, 0.55);
            swingDeg += Math.Sqrt(share) * movement.SwingDeg * random.Gaussian();
            if (movement.Time.EndS > epoch.EndS)
            {
                break;
            }

            // Rolling the wrist brings the errors of the other two axes into play.
            rollErrorG = Math.Abs(movement.ArmAngleDeg - restingDeg) > 8 ? random.Gaussian(0, 0.009) : rollErrorG;
            restingDeg = movements.Dequeue().ArmAngleDeg;
        }

        restingDeg = Math.Clamp(random.Gaussian(restingDeg, CreepDeg), -89, 89);
        double angleDeg = restingDeg + swingDeg + (AngleNoiseDeg * random.Gaussian());
        double errorG = gainErrorG + rollErrorG + (axisErrorG * Math.Sin(double.DegreesToRadians(angleDeg)));

        // Samples are clipped before they are averaged, so a moving wrist never reads zero whatever the error.
        return new WristSample(angleDeg, enmoG + Math.Max(0, errorG + (NoiseFloorG * random.Gaussian())));
    }
}

internal readonly record struct WristSample(double AnglezDeg, double EnmoG)
{
    /// <summary>Within the physical range and at the four decimals of Kaggle's data, so that every file format holds the same values.</summary>
    public (float AnglezDeg, float EnmoG) AsStored() =>
        ((float)Math.Round(Math.Clamp(AnglezDeg, -90, 90), 4), (float)Math.Round(Math.Max(0, EnmoG), 4));
}
