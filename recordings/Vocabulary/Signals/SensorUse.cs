namespace SleepBench.Recordings;

/// <summary>The sensors that a detector reads.</summary>
[Flags]
internal enum SensorUse
{
    Wrist = 1,
    Bed = 2,

    /// <summary>The best source of beats that there is: a list of them, an ECG, a PPG or the bed.</summary>
    Beats = 4,

    /// <summary>Any table of epochs, as it stands.</summary>
    Table = 8,

    /// <summary>An oximeter, and the best worn source of beats if there is one.</summary>
    Oxygen = 16,

    /// <summary>Every sensor of a watch or a bed.</summary>
    Any = Wrist | Bed,

    /// <summary>A detector that is not built in may want any channel, so its user is told of those that it does not get.</summary>
    Unknown = 32,
}

internal static class SensorUses
{
    /// <summary>The worn sensors that give beats, the most exact first.</summary>
    public static IReadOnlyList<SensorKind> WornHearts { get; } = [SensorKind.Beats, SensorKind.Ecg, SensorKind.Ppg];

    /// <summary>Whether a built-in detector with this use reads a sensor.</summary>
    /// <param name="use">The detector's, or several detectors' together.</param>
    /// <param name="sensor">One of the recording's.</param>
    /// <param name="present">All of the recording's; empty if they are not known, when any source of beats may be the best.</param>
    public static bool Reads(this SensorUse use, SensorKind sensor, IReadOnlyCollection<SensorKind> present)
    {
        var heart = WornHearts.FirstOrDefault(present.Contains);
        bool isTheHeart = WornHearts.Contains(sensor) && (heart ?? sensor) == sensor;
        return (sensor.ReadAs is { } own and not SensorUse.Beats && use.HasFlag(own))
            || (use.HasFlag(SensorUse.Oxygen) && isTheHeart)
            || (use.HasFlag(SensorUse.Beats) && (isTheHeart || (heart is null && sensor.ReadAs == SensorUse.Bed)))
            || (use.HasFlag(SensorUse.Bed) && sensor == SensorKind.Beats && !present.Contains(SensorKind.Piezo));
    }
}
