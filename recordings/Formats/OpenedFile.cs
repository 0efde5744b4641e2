namespace SleepBench.Recordings.Formats;

/// <summary>
/// A note in a file, in seconds from its start. One with no stated length has a duration of 0. RemLogic gives each a body position too.
/// </summary>
internal readonly record struct Annotation(double StartS, double DurationS, string Text, string? Position = null)
{
    /// <summary>The points that a desaturation falls, where the file says.</summary>
    public double? Fall { get; init; }
}

/// <summary>Finished findings for one night or recording of a device's own file.</summary>
internal sealed record DeviceNight(RecordingInfo Recording, Findings Findings);

/// <summary>
/// A file in a format of its own, as opposed to a table. Opening it reads headers and annotations; samples are read only when they
/// are played, which may be done again. It holds no open handle, and nothing that names a patient.
/// </summary>
/// <param name="Format">As <c>inspect</c> spells it, such as <c>edf+</c>.</param>
/// <param name="Name">The recording, from the file's name.</param>
/// <param name="Clock">The wall clock at second 0.</param>
internal sealed record OpenedFile(string Format, string Name, WallClock Clock)
{
    /// <summary>The length that the file states, where its signals do not give it.</summary>
    public double? DurationS { get; init; }

    /// <summary>The channels as the file has them, under their own names and in their own units.</summary>
    public ISignalSource? Signals { get; init; }

    /// <summary>The signals under the sensors and names that detectors look for, where those differ.</summary>
    public Func<ISignalSource>? ForDetectors { get; init; }

    /// <summary>In order of their start.</summary>
    public IReadOnlyList<Annotation> Annotations { get; init; } = [];

    /// <summary>Heartbeats that the file marks.</summary>
    public IReadOnlyList<double>? BeatsS { get; init; }

    /// <summary>Reference beats and vitals worked out from its ECG and belt; the result is null if it has neither.</summary>
    public Func<BodyFindings?>? ReferenceVitals { get; init; }

    /// <summary>What the device's own software found.</summary>
    public IReadOnlyList<DeviceNight> Nights { get; init; } = [];
}
