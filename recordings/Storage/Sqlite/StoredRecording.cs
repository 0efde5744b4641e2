namespace SleepBench.Recordings.Storage;

/// <summary>A recording's findings, as the store takes them.</summary>
/// <param name="Person">Whose they are.</param>
/// <param name="Recording">Its name and clock.</param>
/// <param name="Fingerprint">A digest of its samples, which tells nights apart when they have no dates.</param>
/// <param name="Options">The engine's options, as JSON.</param>
/// <param name="Findings">What the bed engine found.</param>
internal sealed record StoredRecording(string Person, RecordingInfo Recording, string Fingerprint, string Options, Findings Findings)
{
    /// <summary>Null where it is not known whether a simulator made the signals.</summary>
    public Evidence? Evidence { get; init; }

    /// <summary>Whether the engine was given earlier nights' templates.</summary>
    public bool StartedFromTemplates { get; init; }

    /// <summary>Null for a recording with no date.</summary>
    public double? UnixS(double timeS) =>
        Recording.Clock.Kind >= ClockKind.Local ? (Recording.Clock.Start.ToUnixTimeMilliseconds() / 1000.0) + timeS : null;

    /// <summary>False unless both are dated.</summary>
    public bool EndsBefore(SensorNight night) => UnixS(Findings.Bed!.DurationS) <= night.StartUnixS;

    /// <summary>The date of the evening.</summary>
    public string? DateOf(NightSummary stay) =>
        Recording.Clock.Kind >= ClockKind.Local ? Invariant($"{Recording.Clock.NightOf(stay.Time.MiddleS):yyyy-MM-dd}") : null;

    /// <summary>The stays that show enough of the sensor.</summary>
    public IEnumerable<SensorNight> SensorNights() =>
        from pair in Findings.Bed!.Nights.Zip(Findings.Bed.Readings)
        where pair.Second is not null
        let stay = pair.First
        select new SensorNight(Recording.Name, Fingerprint, DateOf(stay), UnixS(stay.StartS), UnixS(stay.EndS), pair.Second);
}
