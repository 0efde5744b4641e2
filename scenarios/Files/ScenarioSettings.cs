using NodaTime;
using SleepBench.Hil;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Scenarios.Detectors;
using SleepBench.Simulator.Faults;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Scenarios.Files;

internal enum Via
{
    Direct,
    Serial,
}

/// <summary>The keys of a scenario file, with their defaults.</summary>
internal sealed record ScenarioSettings
{
    [Setting("What reports call the scenario.", Required = true)]
    public string Name { get; init; } = "";

    [Setting("What it is meant to show.")]
    public string Description { get; init; } = "";

    [Setting("What is being tested, for the report and the dossier.")]
    public Reports.About About { get; init; } = new();

    [Setting("Words by which run --tag and --skip-tag choose it.")]
    public IReadOnlyList<string> Tags { get; init; } = [];

    [Setting("Files of shared keys. Its own keys win, but gates, faults, script and tags add up.")]
    public IReadOnlyList<string> Include { get; init; } = [];

    [Setting("The folder from which its paths start and in which its commands run, if not its own.")]
    public string? PathsFrom { get; init; }

    [Setting("The same for its detectors alone, from that folder.")]
    public string? DetectorsFrom { get; init; }

    [Setting("The same seed gives the same people and the same nights.", 0, 1e15)]
    public long Seed { get; init; } = 1;

    [Setting("The edition of the simulator. 1 has the first release's nights.", Editions.First, Editions.Newest)]
    public int Edition { get; init; } = Editions.Newest;

    [Setting("How many virtual people to draw.", 1, 100_000)]
    public int Subjects { get; init; } = 1;

    [Setting("How many separate nights each of them has. A person keeps their traits, and counts as one subject.", 1, 100)]
    public int Nights { get; init; } = 1;

    [Setting("The local time of the first sample. Without a UTC offset it is in time_zone, or else in UTC.")]
    public Timestamp Start { get; init; } = new(new DateTime(2026, 3, 2, 22, 30, 0), null, HasDate: true);

    [Setting("An IANA zone such as Europe/Amsterdam, for runs that cross a change of the clocks.")]
    public DateTimeZone? TimeZone { get; init; }

    [Setting("How long to simulate.", 30, 366 * 86_400)]
    public TimeSpan Duration { get; init; } = TimeSpan.FromHours(8);

    [Setting("Who is simulated.")]
    public SleeperSettings Sleeper { get; init; } = new();

    [Setting("A second sleeper, on the other side of the bed. It takes the keys of sleeper.")]
    public SleeperSettings? Partner { get; init; }

    [Setting("The bed and its sensors.")]
    public BedSettings Bed { get; init; } = new();

    [Setting("The pulse sensor and the oximeter.")]
    public WearableSettings Wearable { get; init; } = new();

    [Setting(
        "Which hypopneas the reference keeps: 3 for those with a fall of 3% or an arousal, or 4 for those with a fall of 4%. "
            + "Without it, all that it has.",
        3,
        4
    )]
    public int? HypopneaRule { get; init; }

    [Setting("Events at set times.")]
    public IReadOnlyList<ScriptedEvent> Script { get; init; } = [];

    [Setting("Real hypnograms, beats or breathing in place of their models. Each night is a subject.")]
    public IReadOnlyList<ReplaySettings> Replay { get; init; } = [];

    [Setting("How many simulated people score each night, with human errors. Their consensus is then the reference's stages.", 0, 9)]
    public int PsgScorers { get; init; }

    [Setting("The bedroom.")]
    public EnvironmentSettings Environment { get; init; } = new();

    [Setting("The sensors to simulate.")]
    public IReadOnlyList<SensorKind> Sensors { get; init; } = [SensorKind.Wrist];

    [Setting("What goes wrong with the signals.")]
    public IReadOnlyList<Fault> Faults { get; init; } = [];

    [Setting("How the signals reach the detectors. Serial is through the board emulator, a pseudo-terminal and the host.")]
    public Via Via { get; init; }

    [Setting("The serial link, for via: serial, the emulator and rigs.")]
    public LinkSettings Link { get; init; } = new();

    [Setting("Lets the bed detector raise the simulated bed for snoring, through a mock base.")]
    public MitigationSettings? Mitigation { get; init; }

    [Setting("Real recordings, in place of the simulator.")]
    public IReadOnlyList<RecordingSettings> Recordings { get; init; } = [];

    [Setting("Who the subjects of the recordings are. It may be just the table's path.")]
    public ParticipantSettings Participants { get; init; } = new();

    [Setting("Recordings to leave out, each with its reason.")]
    public IReadOnlyList<ExclusionSettings> Exclusions { get; init; } = [];

    [Setting("Whether the scenario may pass although some of its recordings could not be read. They are named either way.")]
    public bool AllowUnreadable { get; init; }

    [Setting("The meaning of labels of events in all its recordings, such as { Unsure: hypopnea }. A recording's own win.")]
    public EventLabels? EventLabels { get; init; }

    [Setting("What is scored, and how the agreement of real recordings is analysed.")]
    public AnalysisOptions Analysis { get; init; } = new();

    [Setting("How people are screened for apnea.")]
    public ScreeningOptions Screening { get; init; } = new();

    [Setting("The detectors to run: names, entries with options, or entries with a command.")]
    public IReadOnlyList<DetectorEntry> Detectors { get; init; } = [];

    [Setting("The limits that decide the verdict. Without any, the scenario is only measured.")]
    public IReadOnlyList<Gate> Gates { get; init; } = [];

    [Setting("Whether each detector is also run on nights that are cut short, to see how far it looks ahead. A lookahead gate implies it.")]
    public bool Causality { get; init; }

    [Setting("At how many places each night is cut for that. As many more cuts follow up what they show.", 1, 100)]
    public int CausalityCuts { get; init; } = 6;

    [Setting("Whether gates may pass on people whom a detector's model learned from.")]
    public bool AllowTrainingPeople { get; init; }

    /// <summary>The table that <see cref="Participants"/> names, once it has been read.</summary>
    public ParticipantTable? People { get; init; }

    /// <summary>Of the devices whose finished findings every recording has.</summary>
    public IReadOnlyList<string> DeviceNames { get; init; } = [];
}

internal sealed record ReplaySettings
{
    [Setting("A table of stages. If it holds several recordings, each is replayed.")]
    public string? Hypnogram { get; init; }

    [Setting("A table of beat times, beat intervals or pulse, on the hypnogram's clock.")]
    public string? Beats { get; init; }

    [Setting("A breathing belt, on the same clock.")]
    public string? Belt { get; init; }

    [Setting("The person. Nights of one person count as one subject.")]
    public string? Subject { get; init; }

    [Setting("The column of stages, such as scorer_1.")]
    public string? StageColumn { get; init; }

    [Setting("Only the rows with this value, such as cohort=healthy.")]
    public string? Where { get; init; }

    [Setting("The meaning of numeric stage labels, such as \"0=wake,1=light,2=deep,3=rem\".")]
    public string? Labels { get; init; }
}
