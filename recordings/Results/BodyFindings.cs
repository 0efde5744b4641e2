namespace SleepBench.Recordings;

internal enum Side
{
    Left,
    Right,
}

internal static class Sides
{
    public static Side Other(this Side side) => side == Side.Left ? Side.Right : Side.Left;
}

internal enum Posture
{
    Supine,
    Prone,
    Left,
    Right,
}

/// <summary>A posture and, on either side, whether the body is curled up or straight as a log.</summary>
internal readonly record struct Pose(Posture Posture, bool IsFetal);

internal readonly record struct PostureSpan(Interval Time, Pose Pose);

internal enum BodyEventType
{
    Apnea,
    Hypopnea,
    Snore,
    MicroMovement,
    PosturalShift,
    BedExit,
}

/// <summary>A row of <c>events.csv</c>. The kind refines the type, as <c>central</c> does an apnea.</summary>
internal readonly record struct BodyEvent(BodyEventType Type, Interval Time, string Kind);

/// <summary>The means of 30 s, and SDNN over the 5 minutes around them. NaN is no estimate.</summary>
internal readonly record struct VitalsRow(double StartS, double HeartRateBpm, double BreathingRateBpm, double SdnnMs);

/// <summary>What is known of the body beyond its sleep stages.</summary>
/// <param name="BeatsS">The times of the R waves.</param>
/// <param name="Vitals">A row for every 30 s.</param>
/// <param name="Postures">Time on the bed, by posture.</param>
/// <param name="Events">In order of their start.</param>
/// <param name="ApneaMinutes">For every minute, whether it has an apnea or hypopnea; null off the bed, or altogether if unknown.</param>
internal sealed record BodyFindings(
    IReadOnlyList<double> BeatsS,
    IReadOnlyList<VitalsRow> Vitals,
    IReadOnlyList<PostureSpan> Postures,
    IReadOnlyList<BodyEvent> Events,
    IReadOnlyList<bool?>? ApneaMinutes
);
