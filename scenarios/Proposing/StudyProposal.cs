using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Proposing;

/// <summary>Writes the study that a folder of exports suggests: a scenario, and a manifest in which the pairing can be mended.</summary>
internal sealed class StudyProposal
{
    private const string OnePerson = "person";

    private readonly FolderSurvey survey;
    private readonly List<Unplaced> unusedTables = [];
    private HashSet<string>? records;

    public StudyProposal(string folder, CancellationToken cancellation)
    {
        survey = new FolderSurvey(folder, cancellation);
        Pairing = new Pairing(survey);
        foreach (var table in survey.Exports.Where(one => one.Kind == ExportKind.Participants).OrderBy(one => one.Path.Count('/')))
        {
            try
            {
                Participants = Participants is null
                    ? new ProposedParticipants(folder, table.Path)
                    : throw new InputException($"a second table of participants, beside {Participants.Path}");
            }
            catch (InputException error)
            {
                unusedTables.Add(new(table.Path, Proposing.Unplaced.ReasonOf(error, Path.Combine(folder, table.Path))));
            }
        }

        if (Pairing.Devices.Count == 0)
        {
            throw new InputException(
                folder,
                $"found references for {Words.Count(Pairing.Nights.Count, "night")}, but no device's file that names the same subject"
                    + Proposing.Unplaced.Examples(Unplaced)
            );
        }
    }

    public Pairing Pairing { get; }

    public ProposedParticipants? Participants { get; }

    public int People => Pairing.Nights.Select(SubjectOf).DistinctBy(subject => Participants?.PersonOf(subject) ?? subject).Count();

    /// <summary>Null unless the references have several columns of stages.</summary>
    public string? ReferenceColumn =>
        Pairing.Nights.Select(night => night.References[0].Columns).FirstOrDefault(columns => columns.Count > 1)?[0];

    public IEnumerable<Unplaced> Unplaced =>
        Pairing
            .Unplaced.Concat(unusedTables)
            .Concat(survey.Unknown.ExceptBy(Unreadable.Select(one => one.Path), one => one.Path).Where(one => !IsPartOfAnother(one.Path)));

    /// <summary>What must be mended before the study can run whole.</summary>
    public IEnumerable<string> Gaps
    {
        get
        {
            foreach (var device in Pairing.Devices)
            {
                if (Pairing.Nights.Where((_, index) => device.Paths[index] is null).ToList() is [_, ..] lacking)
                {
                    yield return $"{device.Name} has no file for {Words.Some(lacking.Select(LabelOf))}. "
                        + "In the manifest, fill its cell or give a reason under exclude";
                }
            }

            var subjects = Pairing.Nights.Select(night => night.Name.Subject).Distinct();
            if (Participants is not null && subjects.Where(one => Participants.Spelling(one) is null).ToList() is [_, ..] unknown)
            {
                yield return $"{Participants.Path} has no row for {Words.Some(unknown.Select(one => one.Length > 0 ? one : OnePerson))}";
            }

            foreach (
                var night in Pairing.Nights.Where(night =>
                    night.References.Any(one => FolderSurvey.AreOneNight(one.Start, night.Start) == false)
                )
            )
            {
                yield return $"the references of {LabelOf(night)} start on different nights. In the manifest, give each its own row";
            }

            foreach (var alike in Unreadable.GroupBy(one => one.Problem, one => one.Path))
            {
                yield return $"the run will fail on {Words.Some(alike)} until this is mended, or the night excluded: {alike.Key}";
            }
        }
    }

    private IEnumerable<Export> Unreadable =>
        Pairing.Nights.SelectMany(night => night.References).Union(survey.Exports).Where(one => one.Problem is not null);

    public string SubjectOf(ProposedNight night) =>
        night.Name.Subject is [_, ..] subject ? Participants?.Spelling(subject) ?? Pairing.RowOf(night)?.Subject ?? subject : OnePerson;

    // A row of totals with no date pairs by its name.
    public string LabelOf(ProposedNight night) =>
        Pairing.RowOf(night) is { IsItsOwn: true } row
            ? row.Name
            : string.Join('/', night.Name.Night.Select(token => token.Text).Prepend(SubjectOf(night)));

    /// <returns>The paths of the scenario and of its manifest.</returns>
    public (string Scenario, string Manifest) Write(string nameOrPath)
    {
        var (path, name) = ScenarioTemplate.Named(nameOrPath);
        string manifest = Path.ChangeExtension(path, "nights.csv");
        string from = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string Reach(string inside) => Path.GetRelativePath(from, Path.Combine(survey.Folder, inside)).Replace('\\', '/');
        using var output = new StagedOutput();
        ScenarioTemplate.Stage(output, path, string.Join('\n', Lines(name, Path.GetFileName(manifest), Reach)) + '\n');
        WriteManifest(output.Create(manifest, _ => false), Reach);
        output.Commit();
        return (path, manifest);
    }

    private static string Quoted(string text) => JsonSerializer.Serialize(text, Json.Options);

    // A header's signals, a sidecar, and the rest of a tracker's download are read with the file that they belong to, or not needed.
    private bool IsPartOfAnother(string path)
    {
        static string RecordOf(string file) => $"{Path.GetDirectoryName(file)}/{FileNames.Record(file)}";
        records ??=
        [
            .. survey
                .Exports.Where(one => one.Format == "wfdb" || one.Columns.Count > 0 || one.Kind == ExportKind.Participants)
                .Select(one => RecordOf(one.Path)),
        ];
        return records.Contains(RecordOf(path))
            || Pairing.WholeFolders.Exists(folder => path.StartsWith(folder + '/', StringComparison.Ordinal));
    }

    private void WriteManifest(Stream stream, Func<string, string> reach)
    {
        var columns = Pairing.Devices.Select(device => device.IsSignals ? "signals" : $"{RecordingManifest.DevicePrefix}_{device.Name}");
        using var table = new TableWriter(stream, ["night_name", "subject", "reference", .. columns, "lights_off", "lights_on", "exclude"]);
        foreach (var (index, night) in Pairing.Nights.Index())
        {
            table.Text(LabelOf(night)).Text(SubjectOf(night)).Text(string.Join('|', night.References.Select(one => reach(one.Path))));
            Pairing.Devices.ForEach(device => table.Text(device.Paths[index] is { } path ? reach(path) : ""));
            table.Text("").Text("").Text("").EndRow();
        }
    }

    private IEnumerable<string> Lines(string name, string manifest, Func<string, string> reach)
    {
        yield return $"# yaml-language-server: $schema={ScenarioSchema.FileName}";
        yield return $"name: {name}";
        yield return "about:                      # for the report and the dossier";
        yield return "  title: Validation against the reference";
        yield return "  # device: Its name";
        yield return "  # firmware: Its version";
        yield return "recordings:";
        yield return $"  - manifest: {Quoted(manifest)}";
        if (Unreadable.Any())
        {
            yield return "    # labels: 0=wake,1=light,2=deep,3=rem";
        }

        if (ReferenceColumn is { } column)
        {
            yield return $"    reference_column: {Quoted(column)}";
        }

        var inColumns = Pairing.Devices.FindAll(device => device.Column is not null);
        if (inColumns.Count > 0)
        {
            yield return "    devices:";
        }

        foreach (var device in inColumns)
        {
            yield return $"      - {{ name: {Quoted(device.Name)}, column: {Quoted(device.Column!)} }}";
        }

        if (Participants is not null)
        {
            yield return $"participants:\n  file: {Quoted(reach(Participants.Path))}";
        }

        if (Participants?.PersonColumn is { } person)
        {
            yield return $"  person_column: {Quoted(person)}      # subjects that share it count as one person";
        }

        string gated = Pairing.Devices.Find(device => !device.IsSignals) is { } first ? $"detector: {Quoted(first.Name)}, " : "";
        yield return "# Decide on the gates before you look at the results. See: sleepbench list metrics";
        yield return "# gates:";
        yield return $"#   - {{ {gated}metric: sleep_wake.kappa, min: 0.6, on: lower-bound }}";
    }
}
