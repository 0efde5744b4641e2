using NodaTime;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>The keys of an entry of <c>recordings:</c>.</summary>
internal sealed record RecordingSettings
{
    /// <summary>The name under which finished findings are scored.</summary>
    public const string DeviceName = "device";
    public const double MaxShiftS = 366 * 86_400;

    [Setting(
        "A file of signals with any number of series, a folder of them, or a list of one recording's files, which share a clock. "
            + "Paths are relative to the scenario file, and may hold blanks such as {subject}."
    )]
    public IReadOnlyList<string> Signals { get; init; } = [];

    [Setting(
        "A device's finished findings (a findings folder, any one of its tables, or the device's own file), "
            + "scored as the detector 'device'."
    )]
    public string? Findings { get; init; }

    [Setting("Several devices on the same nights, each scored under its own name.")]
    public IReadOnlyList<DeviceSettings> Devices { get; init; } = [];

    [Setting(
        "The truth: a scoring, a PSG file, a findings folder or any one of its tables. Of several files, "
            + "later ones add what the first lacks."
    )]
    public IReadOnlyList<string> Reference { get; init; } = [];

    [Setting(
        "In place of those three: a table with a row for each night, and the columns reference, findings or signals, subject, night, "
            + "night_name, group, shift_s, lights_off, lights_on and exclude. A column findings_NAME is that device's."
    )]
    public string? Manifest { get; init; }

    [Setting("The person. Recordings of one person count as one subject. Without it, each series is its own.")]
    public string? Subject { get; init; }

    [Setting("The group that the results are also given for, such as a cohort or a site.")]
    public string? Group { get; init; }

    [Setting("The column of the reference that gives each recording's group.")]
    public string? GroupColumn { get; init; }

    [Setting("The column of the reference that holds its stages, if it has an unusual name.")]
    public string? ReferenceColumn { get; init; }

    [Setting("The same for the findings, which may then be in the reference's own table.")]
    public string? FindingsColumn { get; init; }

    [Setting("Columns of the reference that each hold one scorer's stages. Their consensus is then the truth.")]
    public IReadOnlyList<string> Scorers { get; init; } = [];

    [Setting("Whether each file of the reference is one scorer's, and their consensus the truth.")]
    public bool Consensus { get; init; }

    [Setting(
        "The types of event that the reference was scored for. Without it, "
            + "a file with none of a type is taken not to have been scored for it."
    )]
    public IReadOnlyList<BodyEventType> ScoredEvents { get; init; } = [];

    [Setting("Added to the times of the findings, to mend a clock that is known to be wrong. The report says so.", -MaxShiftS, MaxShiftS)]
    public TimeSpan Shift { get; init; }

    [Setting("When the lights went off: a time of day, a date and time, or seconds from the start. Only the time in bed is scored.")]
    public string? LightsOff { get; init; }

    [Setting("When they came on again, in the same way.")]
    public string? LightsOn { get; init; }

    [Setting("Use only the series with these names.")]
    public IReadOnlyList<string>? Series { get; init; }

    [Setting("Only warn when the reference has series that the signals lack.")]
    public bool AllowMissing { get; init; }

    [Setting("The side of the bed, for a device's file that holds both.")]
    public Side? Side { get; init; }

    [Setting("The device or app whose sleep to take, for an export that holds several, as Apple Health's does.")]
    public string? Source { get; init; }

    [Setting(
        "The labels of channels that a PSG file names in its own way, such as \"ecg=EKG2,belt=Thor\". "
            + "The roles are piezo, belt, ecg, ppg, spo2 and airflow."
    )]
    public string? Channels { get; init; }

    [Setting("The IANA zone of times that have no UTC offset; times that have one are converted to it.")]
    public DateTimeZone? TimeZone { get; init; }

    [Setting("Whether dates such as 01/02/2024 put the day or the month first, where the file does not show it.")]
    public DateOrder? DateOrder { get; init; }

    [Setting("The decimal mark, where the file does not show it.")]
    public DecimalMark? Decimal { get; init; }

    [Setting("The meaning of numeric stage labels, such as \"0=wake,1=light,2=deep,3=rem\".")]
    public string? Labels { get; init; }

    [Setting("The meaning of labels of events in the reference and the findings, such as { Unsure: hypopnea, Snore: ignore }.")]
    public EventLabels? EventLabels { get; init; }

    /// <summary>The night's name, where a pattern or a manifest gave it one.</summary>
    public string? Label { get; init; }

    /// <summary>The column of a manifest that is empty for this night, which makes it unreadable.</summary>
    public string? Lacks { get; init; }

    /// <summary>Why its manifest leaves this night out; null if it does not.</summary>
    public string? Excluded { get; init; }

    public bool HasLights => (LightsOff ?? LightsOn) is not null;

    /// <summary>What names it before its files are read.</summary>
    public string Name => Label ?? FileNames.Portable(Reference[0]);

    /// <summary>Its <see cref="Findings"/> first, and then its <see cref="Devices"/>.</summary>
    public IReadOnlyList<DeviceSettings> AllDevices =>
        Findings is null ? Devices : [new() { Name = DeviceName, Findings = Findings, Column = FindingsColumn }, .. Devices];

    public bool HasScorers => Consensus || Scorers.Count > 0;

    public IEnumerable<string> Paths => Reference.Concat(AllDevices.Select(device => device.Findings)).Concat(Signals).OfType<string>();
}

/// <summary>The keys of an entry of a recording's <c>devices:</c>.</summary>
internal sealed record DeviceSettings
{
    [Setting("What gates and reports call it.", Required = true)]
    public string Name { get; init; } = "";

    [Setting("Its finished findings. With a manifest, they are in the column findings_NAME instead.")]
    public string? Findings { get; init; }

    [Setting("The column that holds its stages, if it has an unusual name.")]
    public string? Column { get; init; }

    [Setting("The meaning of its numeric stage labels, if not the recording's.")]
    public string? Labels { get; init; }

    [Setting("The device or app to take from its export, if not the recording's.")]
    public string? Source { get; init; }

    [Setting("Added to its times, on top of the recording's shift.", -RecordingSettings.MaxShiftS, RecordingSettings.MaxShiftS)]
    public TimeSpan Shift { get; init; }
}
