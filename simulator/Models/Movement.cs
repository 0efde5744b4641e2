using SleepBench.Recordings;

namespace SleepBench.Simulator.Models;

internal enum MovementKind
{
    Twitch,

    /// <summary>A stir of the arms or trunk, awake or at an arousal.</summary>
    Stir,
    Leg,
    Cough,
    Turn,

    /// <summary>Getting into or out of bed.</summary>
    Transfer,

    /// <summary>Life out of bed.</summary>
    Activity,
}

/// <summary>One movement of the body, as every sensor will see it. Movements never overlap.</summary>
/// <param name="Time">When.</param>
/// <param name="Kind">What.</param>
/// <param name="WristG">The typical acceleration of the wrist beyond gravity.</param>
/// <param name="SwingDeg">The SD of the arm's angle while it lasts.</param>
/// <param name="ArmAngleDeg">Where the arm comes to rest.</param>
/// <param name="BedForce">How hard it shakes the bed, in heartbeats.</param>
/// <param name="Pose">How the body lies afterwards.</param>
internal readonly record struct Movement(
    Interval Time,
    MovementKind Kind,
    double WristG,
    double SwingDeg,
    double ArmAngleDeg,
    double BedForce,
    Pose Pose
)
{
    /// <summary>Where it leaves the body and the pillow.</summary>
    public Lie Lie { get; init; }

    /// <summary>Its strength at a time: 0 outside it, rising to 1 in the middle.</summary>
    public double Envelope(double timeS)
    {
        double part = (timeS - Time.StartS) / Time.DurationS;
        return part is > 0 and < 1 ? Math.Sqrt(4 * part * (1 - part)) : 0;
    }
}
