namespace SleepBench.Recordings;

/// <summary>The sensors that a detector reads.</summary>
[Flags]
internal enum SensorUse
{
    Wrist = 1,
    Bed = 2,

    /// <summary>A list of beats if there is one, and otherwise the bed.</summary>
    Beats = 4,

    /// <summary>Any table of epochs, as it stands.</summary>
    Table = 8,
}
