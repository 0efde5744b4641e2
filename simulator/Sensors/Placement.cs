using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// How the piezo, where it lies, feels a sleeper in one pose. Another place is another draw from the same ranges, on the same mattress.
/// That and the spread between nights are our own choices, which no series of real nights has checked.
/// </summary>
/// <param name="Shape">Of a beat.</param>
/// <param name="Gain">A factor on the beats and their noise.</param>
/// <param name="BreathGain">A factor on the breath.</param>
/// <param name="Noise">A factor on the noise alone.</param>
internal sealed record Placement(BeatShape Shape, double Gain, double BreathGain, double Noise)
{
    public static Placement Tonight(World world, BedSettings bed, BedBuild build, Pose pose)
    {
        var owner = BedBuild.Owner(world, bed);
        var felt = Draw(owner, "piezo/shape", build, pose);
        if (!bed.SameEachNight)
        {
            return felt;
        }

        foreach (var change in bed.Changes.Where(change => change.ShareOn(bed.Night) > 0))
        {
            double share = change.ShareOn(bed.Night);
            felt = felt.Toward(Draw(owner, Invariant($"piezo/moved/{change.FromNight}"), build, pose), share * change.Moved);
            felt = felt with { Noise = felt.Noise * Math.Pow(change.Noise, share) };
        }

        // Nobody lies in quite the same place twice.
        felt = felt.Toward(Draw(world, "piezo/tonight", build, pose), bed.NightlySpread);
        return felt with { Noise = felt.Noise * world.Stream("piezo/tonight/noise").LogNormal(1, bed.NightlySpread) };
    }

    /// <summary>A factor on all that the sensor feels of the sleepers tonight.</summary>
    public static double SensorGain(World world, BedSettings bed) =>
        bed.SameEachNight
            ? bed.Changes.Aggregate(world.Stream("piezo/tonight/gain").LogNormal(1, bed.NightlySpread), (gain, change) =>
                gain * Math.Pow(change.Gain, change.ShareOn(bed.Night))
            )
            : 1;

    private static Placement Draw(World world, string place, BedBuild build, Pose pose)
    {
        var own = world.Stream($"{place}/{pose.Posture}/{pose.IsFetal}");
        double gain = own.LogNormal(1, 0.25);
        return new Placement(new BeatShape(world.Stream(place), own, build), gain, own.LogNormal(1, 0.3), own.LogNormal(1, 0.2));
    }

    private Placement Toward(Placement other, double share) =>
        new(
            Shape.Toward(other.Shape, share),
            Linear.Between(Gain, other.Gain, share),
            Linear.Between(BreathGain, other.BreathGain, share),
            Linear.Between(Noise, other.Noise, share)
        );
}
