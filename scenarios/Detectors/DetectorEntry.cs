using SleepBench.Engine;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Settings;

namespace SleepBench.Scenarios.Detectors;

/// <summary>A detector as a scenario lists it.</summary>
internal sealed record DetectorEntry(DetectorIdentity Identity, IDetector Detector)
{
    /// <summary>The sensors that are read for it from a folder. A caller's own detector gets them all.</summary>
    public SensorUse Use => (Detector as BuiltInDetector)?.Use ?? SensorUse.Any | SensorUse.Unknown;

    /// <summary>The file that describes it, if that is not the scenario.</summary>
    public string? File { get; init; }

    /// <summary>The sensor that its figures mostly rest on; null if it is given a watch and a bed alike.</summary>
    public SensorKind? MainSensorAmong(IReadOnlyList<SensorKind> sensors)
    {
        SensorKind[] candidates = Detector switch
        {
            not BuiltInDetector => [SensorKind.Wrist, SensorKind.Piezo, SensorKind.Beats, SensorKind.Counts, SensorKind.Spo2],
            _ when Use == SensorUse.Bed => [SensorKind.Piezo],
            _ when Use == SensorUse.Oxygen => [SensorKind.Spo2],
            _ when Use == SensorUse.Beats => [SensorKind.Beats],
            _ => [SensorKind.Wrist, SensorKind.Counts],
        };
        return candidates.Where(sensors.Contains).ToList() is [var only] ? only : null;
    }

    /// <summary>The same, with an outside program stopped by the token, and the end of what it prints passed on.</summary>
    public DetectorEntry Supervised(Action<string> log, CancellationToken cancellation, SignalCache? cache = null) =>
        Detector is CommandDetector command
            ? this with
            {
                Detector = command with { Cancellation = cancellation, Log = log, Cache = cache },
            }
            : this;

    // results.json holds no absolute path.
    public static DetectorEntry Of(string name, CommandDetector detector) =>
        new(
            new DetectorIdentity(
                name,
                CommandDetector.Type,
                detector.Live ? "An outside program, fed live" : "An outside program",
                new OrderedDictionary<string, object?>
                {
                    ["command"] = string.Join(
                        ' ',
                        detector.Command.Select(word => Path.IsPathRooted(word) ? Path.GetFileName(word) : word)
                    ),
                    [detector.Live ? "step" : "format"] = detector.Live
                        ? Durations.Format(detector.Step.TotalSeconds)
                        : Words.Of(detector.Format),
                }
            ),
            detector
        );

    public static DetectorEntry BuiltIn(string name, DetectorKind kind, BuiltInDetector detector) =>
        new(new DetectorIdentity(name, kind.Name, kind.Description, SettingKey.ValuesOf(detector)), detector);

    public static DetectorIdentity Outside(string name, string type, string description) =>
        new(name, type, description, new Dictionary<string, object?>());
}
