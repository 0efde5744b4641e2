using NodaTime;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>Refuses values that are each valid but contradict one another.</summary>
internal sealed class ScenarioChecks(ScenarioSettings scenario, SettingsBinder binder, string folder)
{
    private const int MostItems = 10_000;

    private static readonly string[] SimulatorKeys =
    [
        nameof(ScenarioSettings.Edition),
        nameof(ScenarioSettings.Subjects),
        nameof(ScenarioSettings.Nights),
        nameof(ScenarioSettings.Wearable),
        nameof(ScenarioSettings.Start),
        nameof(ScenarioSettings.TimeZone),
        nameof(ScenarioSettings.Duration),
        nameof(ScenarioSettings.Sleeper),
        nameof(ScenarioSettings.Environment),
        nameof(ScenarioSettings.Partner),
        nameof(ScenarioSettings.Bed),
        nameof(ScenarioSettings.Script),
        nameof(ScenarioSettings.Replay),
        nameof(ScenarioSettings.PsgScorers),
    ];

    public List<string> Warnings { get; } = [];

    /// <summary>The scenario with one gate for each detector judged, under their exact names.</summary>
    public ScenarioSettings Checked()
    {
        CheckLengths();
        CheckRecordings();
        var nights = new RecordingChecks(scenario, binder, folder, Existing, Warnings.Add).Nights();
        var people = CheckStudy();
        CheckReplay();
        if (scenario.Screening.Problem is { } problem)
        {
            throw binder.Error(scenario.Screening, nameof(scenario.Screening.Prevalence), $"prevalence: {problem}");
        }

        new SimulationChecks(scenario, binder).Check();
        new HilChecks(scenario, binder).Check();
        var names = RecordingChecks.DeviceNames(nights);
        foreach (var detector in scenario.Detectors)
        {
            if (names.Contains(detector.Identity.Name, StringComparer.OrdinalIgnoreCase))
            {
                throw binder.Error(
                    detector,
                    "",
                    $"two detectors are named {Words.Quote(detector.Identity.Name)}; tell them apart as in {{ name: other, type: "
                        + $"{detector.Identity.Type} }}"
                );
            }

            names.Add(detector.Identity.Name);
        }

        return scenario with
        {
            Recordings = nights,
            People = people,
            DeviceNames = RecordingChecks.DeviceNames(nights),
            Gates = [.. scenario.Gates.SelectMany(gate => new GateChecks(scenario, binder, Warnings).Checked(gate, names))],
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

    // The items of these lists are checked against one another, and each gate against each detector.
    private void CheckLengths()
    {
        (string Key, long Count)[] lists =
        [
            (nameof(scenario.Detectors), scenario.Detectors.Count),
            (nameof(scenario.Gates), scenario.Gates.Sum(gate => gate.Detector is null ? Math.Max(1L, scenario.Detectors.Count) : 1)),
            (nameof(scenario.Faults), scenario.Faults.Count),
            (nameof(scenario.Script), scenario.Script.Count),
        ];
        if (Array.Find(lists, list => list.Count > MostItems) is ({ } key, var count))
        {
            throw binder.Error(scenario, key, Invariant($"{key.ToLowerInvariant()}: found {count:N0}, expected at most {MostItems:N0}"));
        }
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

    private ParticipantTable? CheckStudy()
    {
        foreach (string key in new[] { nameof(scenario.Participants), nameof(scenario.Exclusions) })
        {
            if (binder.IsSet(scenario, key) && scenario.Recordings.Count == 0)
            {
                throw binder.Error(scenario, key, $"{key.ToLowerInvariant()}: this scenario has no 'recordings' for it to be about");
            }
        }

        if (scenario.Exclusions.FirstOrDefault(one => one.Night is null == one.Subject is null) is { } vague)
        {
            throw binder.Error(vague, "", "each of 'exclusions' needs either 'night' or 'subject'");
        }

        var (settings, people) = (scenario.Participants, (ParticipantTable?)null);
        if (settings.Cuts.FirstOrDefault(cut => cut.At.Count == 0) is { } empty)
        {
            throw binder.Error(empty, nameof(empty.At), "at: expected one number or more");
        }

        if (binder.IsSet(scenario, nameof(scenario.Participants)))
        {
            Existing(settings, nameof(settings.File), settings.File ?? throw binder.Error(settings, "", "participants needs 'file'"));
            binder.At(settings, nameof(settings.File), () => people = new ParticipantTable(settings, folder));
        }

        return people;
    }

    private void CheckReplay()
    {
        if (
            binder.IsSet(scenario, nameof(scenario.Replay))
            && (scenario.Replay.Count == 0 || binder.IsSet(scenario, nameof(scenario.Subjects)) || scenario.Nights > 1)
        )
        {
            throw binder.Error(
                scenario,
                nameof(scenario.Replay),
                "replay needs at least one entry, and its nights are the subjects, so it cannot go with 'subjects' or 'nights'"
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
}
