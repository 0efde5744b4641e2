using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>Expands the entries of <c>recordings:</c> into nights, and refuses those that could not be scored fairly.</summary>
internal sealed class RecordingChecks(
    ScenarioSettings scenario,
    SettingsBinder binder,
    string folder,
    Func<object, string, string?, string?> existing,
    Action<string> warn
)
{
    public static List<string> DeviceNames(IEnumerable<RecordingSettings> nights) =>
        [.. nights.SelectMany(night => night.AllDevices).Select(device => device.Name).Distinct()];

    public List<RecordingSettings> Nights()
    {
        if (scenario is { EventLabels: not null, Recordings.Count: 0 })
        {
            throw binder.Error(scenario, nameof(scenario.EventLabels), "event_labels: this scenario has no 'recordings' to read them in");
        }

        var nights = scenario.Recordings.SelectMany(entry => Expand(entry).Select(night => (Entry: entry, Night: night))).ToList();
        var devices = DeviceNames(nights.Select(one => one.Night));
        bool anyFindings = devices.Count > 0;
        foreach (var (entry, night) in nights.Where(one => one.Night is { Lacks: null, Excluded: null }))
        {
            var own = night.AllDevices.Where(device => device.Findings is not null).Select(device => device.Name).ToList();
            string? problem =
                night.Signals.Count == 0 && (scenario.Detectors.Count > 0 || !(anyFindings || night.HasScorers))
                    ? "this recording needs 'signals' for the scenario's detectors to run on, or a device's 'findings'"
                : own.Distinct(StringComparer.OrdinalIgnoreCase).Count() < own.Count ? "two of its devices have one name"
                : devices.Except(own).FirstOrDefault() is { } lacking
                    ? $"this recording needs 'findings'{(lacking == RecordingSettings.DeviceName ? "" : $" for {Words.Quote(lacking)}")}, "
                        + "as the others have, or the device would be judged without it"
                : night.HasScorers
                && (night.Consensus ? night.Reference : night.Scorers).Distinct().Count()
                    < Math.Max(2, night.Consensus ? night.Reference.Count : night.Scorers.Count)
                    ? "a consensus needs two or more different scorers"
                : null;
            if (problem is not null)
            {
                throw binder.Error(entry, "", problem);
            }

            if (night.AllDevices.Any(device => IsItsOwnReference(night, device)))
            {
                throw binder.Error(
                    entry,
                    nameof(entry.Findings),
                    "findings and reference are the same file, which could only agree. If one table holds both, "
                        + "name them with 'reference_column' and 'findings_column'"
                );
            }
        }

        return nights.ConvertAll(one =>
            scenario.EventLabels is { } shared ? one.Night with { EventLabels = one.Night.EventLabels?.Over(shared) ?? shared } : one.Night
        );
    }

    private List<RecordingSettings> Expand(RecordingSettings entry)
    {
        binder.At(entry, nameof(entry.Labels), () => StageLabels.ParseList(entry.Labels ?? ""));
        entry.Devices.ToList().ForEach(one => binder.At(one, nameof(one.Labels), () => StageLabels.ParseList(one.Labels ?? "")));
        binder.At(entry, nameof(entry.Channels), () => ReadOptions.ParseChannels(entry.Channels));
        if (entry.Manifest is null ? entry.Reference.Count == 0 : entry.Paths.Any())
        {
            throw binder.Error(entry, "", "each of 'recordings' needs 'reference', or else a 'manifest' and no other files");
        }

        List<RecordingSettings> nights = [entry];
        if (existing(entry, nameof(entry.Manifest), entry.Manifest) is not null)
        {
            binder.At(entry, nameof(entry.Manifest), () => nights = RecordingManifest.Read(entry, folder, names => Ignored(entry, names)));
        }
        else if (RecordingList.IsPattern(entry) && !entry.Paths.Any(path => path.Contains('\0')))
        {
            binder.At(entry, nameof(entry.Reference), () => nights = RecordingList.FromPatterns(entry, folder));
        }
        else
        {
            entry.Signals.ToList().ForEach(path => existing(entry, nameof(entry.Signals), path));
            existing(entry, nameof(entry.Findings), entry.Findings);
            entry.Devices.ToList().ForEach(device => existing(device, nameof(device.Findings), device.Findings));
            entry.Reference.ToList().ForEach(path => existing(entry, nameof(entry.Reference), path));
        }

        return nights;
    }

    // A misspelt lights_off or exclude would otherwise change the result without a word.
    private void Ignored(RecordingSettings entry, List<string> columns)
    {
        string Full(string path) => Path.GetFullPath(Path.Combine(folder, path));
        if (scenario.Participants.File is not { } people || people.Contains('\0') || Full(people) != Full(entry.Manifest!))
        {
            warn(
                $"{FileNames.Portable(entry.Manifest)}: ignored the columns {Words.Some(columns, 12)}. "
                    + "To make subgroups of them, name this file as 'participants' too"
            );
        }
    }

    private bool IsItsOwnReference(RecordingSettings night, DeviceSettings device)
    {
        IEnumerable<string?> Tables(string name) =>
            Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(folder, name))) is var path && Directory.Exists(path)
                ? BodyFiles
                    .All.Concat([FindingsWriter.EpochsFile, FindingsWriter.SubmissionFile])
                    .Select(table => FileNames.Find(path, table))
                : [path];
        bool isOtherColumn =
            device.Column is { } column
            && (night.ReferenceColumn is not null || night.Scorers.Count > 0)
            && !night
                .Scorers.Append(night.ReferenceColumn)
                .Any(other => other is not null && Words.Key(other) == Words.Key(column));
        return device.Findings is not null
            && !isOtherColumn
            && Tables(device.Findings).Intersect(night.Reference.SelectMany(Tables)).Any(path => path is not null);
    }
}
