using NodaTime;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;
using SleepBench.Reports;
using SleepBench.Reports.Metrics;

namespace SleepBench.Scenarios.Files;

/// <summary>Refuses values that are each valid but contradict one another, and warns of gates that prove less than they seem to.</summary>
internal sealed class ScenarioChecks(ScenarioSettings scenario, SettingsBinder binder, string folder)
{
    private static readonly string[] SimulatorKeys =
    [
        nameof(ScenarioSettings.Subjects),
        nameof(ScenarioSettings.Start),
        nameof(ScenarioSettings.TimeZone),
        nameof(ScenarioSettings.Duration),
        nameof(ScenarioSettings.Sleeper),
        nameof(ScenarioSettings.Environment),
        nameof(ScenarioSettings.Partner),
        nameof(ScenarioSettings.Bed),
        nameof(ScenarioSettings.Script),
        nameof(ScenarioSettings.Replay),
    ];

    public List<string> Warnings { get; } = [];

    /// <summary>The scenario with one gate for each detector judged, under their exact names.</summary>
    public ScenarioSettings Checked()
    {
        CheckRecordings();
        var nights = new RecordingChecks(scenario, binder, folder, Existing).Nights();
        CheckReplay();
        new SimulationChecks(scenario, binder).Check();
        new HilChecks(scenario, binder).Check();
        List<string> names = nights.Exists(night => night.Findings is not null) ? [RecordingSettings.DeviceName] : [];
        foreach (var detector in scenario.Detectors)
        {
            if (names.Contains(detector.Identity.Name, StringComparer.OrdinalIgnoreCase))
            {
                throw binder.Error(
                    detector,
                    "",
                    $"two detectors are named {Words.Quote(detector.Identity.Name)}; tell them apart as in {{ name: other, type: {detector.Identity.Type} }}"
                );
            }

            names.Add(detector.Identity.Name);
        }

        return scenario with
        {
            Recordings = nights,
            Gates = [.. scenario.Gates.SelectMany(gate => CheckGate(gate, names))],
        };
    }

    public WallClock Clock()
    {
        var (local, offset, _) = scenario.Start;
        if (scenario.TimeZone is not { } zone)
        {
            return new WallClock(new DateTimeOffset(local, offset ?? TimeSpan.Zero));
        }

        var mapping = zone.MapLocal(LocalDateTime.FromDateTime(local));
        var offsets = new[] { mapping.EarlyInterval, mapping.LateInterval }
            .Take(mapping.Count)
            .Select(period => period.WallOffset.ToTimeSpan())
            .Where(candidate => candidate == (offset ?? candidate))
            .ToList();
        string problem =
            mapping.Count == 0 ? "is skipped when the clocks go forward"
            : offsets.Count == 0 ? "has another UTC offset"
            : "occurs twice; add its UTC offset";
        return offsets is [var only] && only.Seconds == 0
            ? WallClock.InZone(new DateTimeOffset(local, only), zone, scenario.Duration.TotalSeconds)
            : throw binder.Error(scenario, nameof(scenario.Start), $"start: in {zone.Id} this time {problem}");
    }

    private void CheckRecordings()
    {
        if (!binder.IsSet(scenario, nameof(scenario.Recordings)))
        {
            return;
        }

        // An empty list must not fall back to the simulator, whose pass would be taken for the recordings'.
        if (scenario.Recordings.Count == 0)
        {
            throw binder.Error(scenario, nameof(scenario.Recordings), "recordings: found an empty list, expected at least one recording");
        }

        foreach (
            var key in SettingKey
                .Of(typeof(ScenarioSettings))
                .Where(key => SimulatorKeys.Contains(key.Property.Name) && binder.IsSet(scenario, key.Property.Name))
        )
        {
            throw binder.Error(
                scenario,
                key.Property.Name,
                $"'{key.Name}' sets up the simulator, which a scenario with recordings does not use"
            );
        }
    }

    private void CheckReplay()
    {
        if (
            binder.IsSet(scenario, nameof(scenario.Replay))
            && (scenario.Replay.Count == 0 || binder.IsSet(scenario, nameof(scenario.Subjects)))
        )
        {
            throw binder.Error(
                scenario,
                nameof(scenario.Replay),
                "replay needs at least one entry, and its nights are the subjects, so it cannot go with 'subjects'"
            );
        }

        foreach (var entry in scenario.Replay)
        {
            string?[] files =
            [
                Existing(entry, nameof(entry.Hypnogram), entry.Hypnogram),
                Existing(entry, nameof(entry.Beats), entry.Beats),
                Existing(entry, nameof(entry.Belt), entry.Belt),
            ];
            if (files.All(file => file is null))
            {
                throw binder.Error(entry, "", "each of 'replay' needs a hypnogram, beats or a belt");
            }

            if (entry.Hypnogram is null)
            {
                Warnings.Add("a replay has real beats or breaths but no hypnogram, so its simulated stages have nothing to do with them");
            }

            binder.At(entry, nameof(entry.Labels), () => StageLabels.ParseList(entry.Labels ?? ""));
            binder.At(entry, nameof(entry.Where), () => ReadOptions.ParseWhere(entry.Where));
        }
    }

    private string? Existing(object entry, string property, string? path) =>
        path is null ? null
        : path.Length > 0 && !path.Contains('\0') && Path.Exists(Path.Combine(folder, path))
            ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(folder, path)))
        : throw binder.Error(
            entry,
            property,
            $"no such file or folder: {Words.Printable(Path.Combine(folder, path))} (paths are relative to the scenario file)"
        );

    private IEnumerable<GateSettings> CheckGate(GateSettings gate, List<string> detectors)
    {
        var metric = MetricCatalog.Find(gate.Metric)
            ?? throw binder.Error(
                gate,
                nameof(gate.Metric),
                Words.Unknown("metric", gate.Metric, MetricCatalog.All.Select(known => known.Name))
                    + " 'sleepbench list metrics' shows them all"
            );
        var judged = detectors.FindAll(name => gate.Detector is null || name.Equals(gate.Detector, StringComparison.OrdinalIgnoreCase));
        if (judged.Count == 0)
        {
            throw binder.Error(
                gate,
                nameof(gate.Detector),
                detectors.Count == 0
                    ? "this gate has nothing to judge: list a detector under 'detectors'"
                    : "a gate must name one of the scenario's detectors: " + Words.Unknown("detector", gate.Detector!, detectors)
            );
        }

        if ((gate.Min is null && gate.Max is null) || gate.Min > gate.Max)
        {
            throw binder.Error(
                gate,
                nameof(gate.Min),
                gate.Min is null ? "a gate needs 'min' or 'max'" : "min is above max, so nothing could pass"
            );
        }

        foreach (
            var (property, limit) in new[] { (nameof(gate.Min), gate.Min), (nameof(gate.Max), gate.Max) }.Where(entry =>
                entry.Item2 < metric.Lowest || entry.Item2 > metric.Highest
            )
        )
        {
            string range = double.IsFinite(metric.Highest)
                ? Invariant($"from {metric.Lowest} to {metric.Highest} (a share, not a percentage)")
                : Invariant($"of {metric.Lowest} or more");
            throw binder.Error(
                gate,
                property,
                Invariant($"{property.ToLowerInvariant()}: found {limit}, but {metric.Name} takes values {range}")
            );
        }

        if (Weakness(gate, metric) is { } weakness)
        {
            Warnings.Add($"the gate on {metric.Name} {weakness}");
        }

        return judged.Select(name => gate with { Detector = name, Metric = metric.Name });
    }

    private static string? Weakness(GateSettings gate, Metric metric) =>
        (gate, metric.Better) switch
        {
            _ when !(gate.Min > metric.Lowest) && !(gate.Max < metric.Highest) => "has limits that every value meets",
            ({ Min: null }, Better.Higher) => "has only a max, so a worse detector passes it more easily",
            ({ Max: null }, Better.Lower) => "has only a min, so a worse detector passes it more easily",
            ({ Min: null } or { Max: null }, Better.NearZero) => "has only one limit, so any error in the other direction passes",
            ({ On: GateStatistic.UpperBound, Max: null } or { On: GateStatistic.LowerBound, Min: null }, _) =>
                "tests the favourable end of the interval, so fewer subjects pass it more easily",
            _ => null,
        };
}
