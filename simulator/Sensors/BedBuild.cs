using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// How one bed's mattress and sensor differ from the next's. Edition 2's ranges were set by eye to span real load cells, a piezo film and
/// a force sensor.
/// </summary>
/// <param name="MattressHz">The frequency at which it rings.</param>
/// <param name="Coupling">How much of a sleeper reaches the other side.</param>
internal sealed record BedBuild(double MattressHz, double Coupling)
{
    /// <summary>Added to the slow rocking under each beat's sharp waves, as a share of the J wave.</summary>
    public double Rocking { get; private init; }

    /// <summary>How much more the sensor answers to a push than to a pull, as a film does.</summary>
    public double Distortion { get; private init; }

    /// <summary>The SD of its wander over tens of seconds, in heartbeats.</summary>
    public double DriftSd { get; private init; }

    /// <summary>A factor on the breath.</summary>
    public double BreathGain { get; private init; } = 1;

    /// <summary>Added to the quality of the beats, unless that is pinned.</summary>
    public double Quality { get; private init; }

    /// <summary>Whose streams draw what stays with the bed.</summary>
    public static World Owner(World world, BedSettings bed) => bed.SameEachNight ? world with { Subject = world.Person } : world;

    public static BedBuild Of(World world, BedSettings bed)
    {
        world = Owner(world, bed);
        var mattress = world.Stream("mattress");
        var plain = new BedBuild(mattress.Uniform(3.5, 7), bed.Coupling ?? mattress.Uniform(0.2, 0.35));
        var own = world.Stream("piezo/build");
        return world.Edition == Editions.First
            ? plain
            : plain with
            {
                Rocking = 0.9 * Math.Pow(own.Uniform(), 2),
                Distortion = 0.4 * Math.Pow(own.Uniform(), 3),
                DriftSd = Math.Min(2, own.LogNormal(0.2, 1.2)),
                BreathGain = 0.85 * Math.Exp(0.25 * world.Trait("bed-breath")),
                Quality = 0.08 * world.Trait("bed-quality"),
            };
    }
}
