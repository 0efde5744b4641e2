using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Hil;

/// <summary>The keys of a rig file: how to reach a hub, to which SleepBench is then the sensor board.</summary>
internal sealed record RigSettings
{
    [Setting("The serial port that leads to the hub, or 'virtual' for a new pseudo-terminal.", Required = true)]
    public string Port { get; init; } = "";

    [Setting("The scenarios' detector whose place, and gates, the hub takes.")]
    public string Detector { get; init; } = "bed";

    [Setting("The board's dialect, in place of the scenarios'.")]
    public Dialect? Dialect { get; init; }

    [Setting("How many times faster than life to play. Only a hub that counts samples, on a virtual port, can follow.", 1, 10_000)]
    public double Speed { get; init; } = 1;

    [Setting("A command, as a list of words, that readies the hub before each night.")]
    public IReadOnlyList<string> Reset { get; init; } = [];

    [Setting("A command that is the hub, and runs through each night.")]
    public IReadOnlyList<string> Start { get; init; } = [];

    [Setting("A command that puts the hub's findings in {output} after each night. Without it, start must have done so and ended.")]
    public IReadOnlyList<string> Collect { get; init; } = [];

    [Setting("Whether the start command prints the hub's findings as they are made, as a live detector does. Each is stamped on arrival.")]
    public bool Live { get; init; }

    [Setting("The heartbeat file to keep.")]
    public string? Heartbeat { get; init; }

    [Setting("The loopback port of the mock base, in scenarios with mitigation; 0 for any, which {base} then names.", 0, 65_535)]
    public int BasePort { get; init; }

    [Setting("How long a command may take, and how long the hub may take to enable the piezo.", 1, 86_400)]
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMinutes(2);

    [Setting("How long the hub may send nothing before it counts as dead.", 1, 366 * 86_400)]
    public TimeSpan Silence { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>As the user named it.</summary>
    public string File { get; init; } = "";

    public string Folder => Path.GetDirectoryName(Path.GetFullPath(File))!;

    public bool IsVirtual => Words.Key(Port) == "virtual";

    public static RigSettings Read(string path)
    {
        var binder = new SettingsBinder(path, "", new Dictionary<string, IDetector>());
        var rig = binder.Bind(new RigSettings(), YamlFile.Parse(InputFile.HeadText(path, YamlFile.MaxChars + 1), path), "a rig");
        if (rig.Live && (rig.Start.Count == 0 || rig.Collect.Count > 0))
        {
            throw binder.Error(rig, nameof(Live), "a live rig's findings come from what 'start' prints, so it needs that and no 'collect'");
        }

        return rig.Collect.Count + rig.Start.Count == 0
            ? throw binder.Error(rig, "", "a rig needs 'collect' or 'start', or there would be no findings to judge")
            : rig with
            {
                File = path,
            };
    }

    /// <summary>
    /// The scenario's detectors, with the hub's identity in its place. A scenario that would pass without the hub is refused.
    /// </summary>
    public List<DetectorEntry> Into(Scenario scenario)
    {
        var settings = scenario.Settings;
        string? problem =
            !settings.Detectors.Any(entry => entry.Identity.Name == Detector)
                ? $"it does not list the detector {Words.Quote(Detector)}, whose place the hub takes"
            : settings.Gates.Count > 0 && !settings.Gates.Any(gate => gate.Detector == Detector)
                ? $"none of its gates judges {Words.Quote(Detector)}, whose place the hub takes"
            : settings.Recordings.Any(recording => recording.Signals.Count == 0) ? "a recording has no signals to play"
            : null;
        var hub = DetectorEntry.Outside(Detector, "rig", "The hub on the rig");
        return problem is null
            ? [.. settings.Detectors.Select(entry => entry.Identity.Name == Detector ? entry with { Identity = hub } : entry)]
            : throw new InputException(scenario.Target, $"cannot run on the rig: {problem}");
    }
}
