using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Running;

/// <summary>Pairs the series of one <c>recordings:</c> entry with their reference and with a device's findings.</summary>
internal sealed class RecordedTrials
{
    private const double SameStartS = 30;

    private readonly RecordingSettings entry;
    private readonly string folder;
    private readonly SensorUse use;
    private readonly ReadOptions options;
    private readonly List<string> signalsPaths;
    private readonly string referencePath;
    private readonly ReferenceFiles references;
    private readonly FindingsFiles reference;
    private readonly List<(DeviceSettings Settings, FindingsFiles Files)> devices;
    private readonly Evidence evidence;

    public RecordedTrials(RecordingSettings entry, string folder, SensorUse use, Action<string> warn, CancellationToken cancellation)
    {
        this.entry = entry.Lacks is null ? entry : throw new InputException($"the manifest gives it no {entry.Lacks}");
        (this.folder, this.use) = (folder, use);
        options = new ReadOptions
        {
            DateOrder = entry.DateOrder,
            Decimal = entry.Decimal,
            TimeZone = entry.TimeZone,
            Labels = StageLabels.ParseList(entry.Labels ?? ""),
            EventLabels = entry.EventLabels ?? EventLabels.None,
            Channels = ReadOptions.ParseChannels(entry.Channels),
            Side = entry.Side,
            Source = entry.Source,
            LabelColumn = entry.ReferenceColumn,
            NameOf = AsListed,
            Warn = warn,
            Cancellation = cancellation,
        };
        signalsPaths = [.. entry.Signals.Select(path => Path.Combine(folder, path))];
        references = new ReferenceFiles(entry, folder, options);
        (referencePath, reference) = (references.FirstPath, references.First);
        devices = [.. entry.AllDevices.Select(device => (device, Open(device)))];

        // Files that the simulator wrote stay simulated, however they are listed.
        IEnumerable<string> inputs =
        [
            .. entry.Reference.Concat(entry.AllDevices.Select(device => device.Findings!)).Select(path => Path.Combine(folder, path)),
            .. signalsPaths.SelectMany(path => SignalFiles.Find(path, use)).SelectMany(files => files),
        ];
        evidence = inputs.Min(path => FolderManifest.EvidenceOf(path) ?? Evidence.Recorded);
    }

    public IEnumerable<Trial> Trials()
    {
        List<string> used = [];
        foreach (var (name, trial) in signalsPaths is [var first, ..] ? FromSignals(first) : FromReference())
        {
            if (used.Contains(name))
            {
                throw new InputException(referencePath, "found no series_id or recording column, but the signals hold several series");
            }

            used.Add(name);
            if (entry.HasLights && used.Count > 1)
            {
                throw new InputException(referencePath, "found several recordings, but lights_off and lights_on are of one night");
            }

            yield return trial with
            {
                Info = trial.Info with
                {
                    Name =
                        entry.Label is null ? trial.Info.Name
                        : reference.Names.Count == 1 ? entry.Label
                        : $"{entry.Label}/{trial.Info.Name}",
                },
                Group = entry.Group ?? reference.AnchorOf(name).Group,
                ShiftS = entry.Shift.TotalSeconds,
            };
        }

        if (entry.Series?.Except(used).ToList() is [_, ..] absent && reference.Names is not [""])
        {
            throw new InputException(
                signalsPaths.FirstOrDefault(referencePath),
                $"'series' names {Words.Some(absent)}, which the signals or the reference lack"
            );
        }

        if (used.Count == 0)
        {
            throw new InputException(
                referencePath,
                reference.Names.Count == 0
                    ? "found no rows"
                    : $"found the series {Words.Some(reference.Names)}, but none of them is in the signals"
            );
        }

        if (entry.Series is null && reference.Names.Except(used).ToList() is [_, ..] unused)
        {
            // A file of signals that was cut short must not pass on the series that are left.
            string missing = $"{Words.Count(unused.Count, "series")} of the reference had no signals: {Words.Some(unused, 3)}";
            options.Warn(
                entry.AllowMissing
                    ? missing
                    : throw new InputException(referencePath, $"{missing}. Choose some with 'series', or set 'allow_missing: true'")
            );
        }
    }

    // The files of a study often differ only in their folders.
    private string AsListed(string path)
    {
        string prefix = Path.Combine(folder, "_")[..^1];
        return FileNames.Portable(path.StartsWith(prefix, StringComparison.Ordinal) ? path[prefix.Length..] : path);
    }

    // A table may name each night's person. Without that, its recordings are named after themselves.
    private string? PersonIn(string name) => reference.AnchorOf(name).Subject is [_, ..] subject && subject != name ? subject : null;

    private bool IsWanted(string name) => entry.Series?.Contains(name) ?? true;

    private IEnumerable<(string ReferenceName, Trial Trial)> FromSignals(string path)
    {
        foreach (
            var source in SignalFiles
                .Read(signalsPaths, options with { IsAlsoTheReference = entry.Signals.Any(IsAReference) }, use)
                .Where(source => IsWanted(source.Info.Name))
        )
        {
            var info = source.Info;
            if (NameIn(reference, info.Name, isMadeUp: info.Name == FileNames.Stem(path)) is not { } name)
            {
                options.Warn($"the series {Words.Quote(info.Name)} is not in the reference and went unscored");
                continue;
            }

            yield return (
                name,
                new Trial(entry.Subject ?? PersonIn(name) ?? info.Name, evidence, info, source, durationS =>
                    Truth(
                        name,
                        info,
                        new StagedRecording(
                            info.Name,
                            new Hypnogram(durationS, [new StageSpan(0, durationS, Stage.Unscored)]),
                            StageTiming.Seconds,
                            info.Clock
                        )
                    )
                )
            );
        }
    }

    // Every recording of the reference is a trial, so a device cannot pass by leaving one out.
    private IEnumerable<(string ReferenceName, Trial Trial)> FromReference() =>
        reference
            .Names.Where(IsWanted)
            .Select(name =>
            {
                var anchor = references.AnchorOf(name);
                var info = new RecordingInfo(
                    name.Length > 0 ? name : FileNames.Stem(Path.TrimEndingDirectorySeparator(referencePath)),
                    anchor.Clock ?? WallClock.Unknown,
                    []
                );
                return (
                    name,
                    new Trial(entry.Subject ?? (anchor.Subject.Length > 0 ? anchor.Subject : info.Name), evidence, info, null, _ =>
                        Truth(name, info, anchor)
                    )
                );
            });

    private TrialTruth Truth(string referenceName, RecordingInfo info, StagedRecording anchor)
    {
        var (truth, scorers) = references.For(referenceName, anchor, info.Steps);
        truth = entry.ScoredEvents.Count > 0 ? WithScoredEvents(truth) : truth;
        truth = truth.Shift(ShiftToFirstSample(truth, info));
        truth = entry.HasLights ? Lights.Apply(truth, entry, info.Clock, options.Warn) : truth;
        return new TrialTruth(truth, [.. devices.Select(one => FindingsOf(one.Settings, one.Files, referenceName, info, anchor))], [])
        {
            Scorers = scorers,
        };
    }

    private FindingsFiles Open(DeviceSettings device) =>
        new(
            Path.Combine(folder, device.Findings!),
            options with
            {
                StageColumn = device.Column,
                Labels = device.Labels is null ? options.Labels : StageLabels.ParseList(device.Labels),
                Source = device.Source ?? options.Source,
            },
            isReference: false
        );

    private DeviceFindings FindingsOf(
        DeviceSettings settings,
        FindingsFiles device,
        string referenceName,
        RecordingInfo info,
        StagedRecording anchor
    )
    {
        bool unnamedButNeedsName = device.Names is [""] && reference.Names.Count > 1 && entry.Series is not [_];
        string? name =
            unnamedButNeedsName
                ? throw new InputException(settings.Findings!, "found no recording column, but the reference holds several recordings")
            : device.ListsNoEvents && reference.Names.Count == 1 ? ""
            : device.IsByTime ? device.Choose(anchor, entry.Subject, entry.Label, info.Name)
            : NameIn(device, info.Name, isMadeUp: referenceName.Length == 0) ?? NameIn(device, referenceName, isMadeUp: false);
        var findings = name is null
            ? new Findings
            {
                IsAbsent = true,
                SleepEvents = [],
                Notes = ["the findings do not have this recording"],
            }
            : device.For(name, anchor, info.Steps);

        // In the reference's own table, only the column of stages is the device's.
        findings = IsAReference(settings.Findings) ? findings with { Body = null, SleepEvents = null } : findings;
        return new DeviceFindings(settings.Name, findings.Shift(ShiftToFirstSample(findings, info)), settings.Shift.TotalSeconds);
    }

    // Seconds count from the first sample. But rows that begin just where the signal's own times do are plainly on that clock.
    private double ShiftToFirstSample(Findings findings, RecordingInfo info)
    {
        double? startS = findings.Hypnogram?.Extent.StartS ?? (findings.Body?.ApneaMinutes is null ? null : findings.Body.MinutesFromS);
        if (info.OriginS < 2 * SameStartS || !(Math.Abs(startS - info.OriginS ?? double.NaN) < SameStartS))
        {
            return 0;
        }

        options.Warn(Invariant($"the signal's times start at {info.OriginS:0.###} s, as do the labels', so both count from there"));
        return -info.OriginS;
    }

    private bool IsAReference(string? path) => path is not null && entry.Reference.Any(other => FullPath(other) == FullPath(path));

    private string FullPath(string path) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(folder, path)));

    private Findings WithScoredEvents(Findings truth)
    {
        var body = truth.Body ?? new BodyFindings(null, null, null, null, null);
        var events = body.Events ?? [];
        var scored = entry.ScoredEvents.Select(type => new BodyEvent(type, default, "")).ToList();
        var unreported = (body.Events is null ? Enum.GetValues<BodyEventType>() : body.UnreportedTypes).Intersect(
            BodyFindings.NeverIn(scored)
        );
        var minutes =
            body.ApneaMinutes is null && scored.Exists(one => one.IsBreathingPause) && truth.Hypnogram is { } stages
                ? VitalsDefinition.ApneaMinutes(
                    events,
                    SleepPeriods.Join(stages.Spans.Where(span => span.Stage != Stage.Unscored).Select(span => span.Interval), 0),
                    stages.Extent.EndS
                )
                : body.ApneaMinutes;
        body = body with { AlsoReportedTypes = [.. body.AlsoReportedTypes.Union(entry.ScoredEvents.Intersect(EventKind.LaterTypes))] };
        return truth with { Body = body with { Events = events, UnreportedTypes = [.. unreported], ApneaMinutes = minutes } };
    }

    // A lone recording pairs with a lone recording when either has no name of its own.
    private static string? NameIn(FindingsFiles files, string name, bool isMadeUp) =>
        files.Names.Contains(name) ? name
        : files.Names is [var only] && (isMadeUp || only.Length == 0) ? only
        : null;
}
