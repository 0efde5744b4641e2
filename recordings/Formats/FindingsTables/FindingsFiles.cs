using SleepBench.Recordings.Formats.Trackers;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// A reference or a device's findings on disk: a findings folder, any one of its tables, or a file of another program, for any number of
/// recordings.
/// </summary>
internal sealed class FindingsFiles
{
    private readonly string path;
    private readonly bool isReference;
    private readonly ReadOptions options;
    private readonly Dictionary<string, StagedRecording>? stages;
    private readonly EventTable? events;
    private readonly ILookup<string, EventRow>? eventsBySeries;
    private readonly BodyFiles? body;
    private readonly Dictionary<string, OpenedFindings>? opened;
    private readonly INightList? nightList;
    private readonly TotalsNights? totalsBesideIndices;
    private readonly List<(string Recording, Interval Time)> inBed = [];

    public FindingsFiles(string path, ReadOptions options, bool isReference)
    {
        this.path = path;
        this.isReference = isReference;
        this.options = options;

        // Naming a column says that the file is a table.
        var probe = new FileProbe(path, options) { IsReference = isReference };
        using var content = FileFormats.Identify(probe, format =>
            format.MayHoldFindings && (format.IsTable || options.StageColumn is null)
        );
        if (content is NightsContent nights)
        {
            nightList = nights.Nights();
            Names = nightList.Names;
            return;
        }

        // One in no known format is left to the reader of stages, which says what it lacks.
        var parts = content?.Findings() ?? (Directory.Exists(path) ? PartsOfFolder(probe) : new FindingsParts(StagesFile: path));
        totalsBesideIndices = content is BodyContent && parts.Body?.Kind == "indices" ? TotalsIn(path, options) : null;
        if (parts.Opened is { } file)
        {
            if (!isReference && file.Nights.DistinctBy(night => night.Recording.Side).Count() > 1)
            {
                throw new InputException(
                    path,
                    "found nights for both sides of the bed. Say whose to score with 'side: left' or 'side: right'"
                );
            }

            opened = OpenedFindings
                .Of(file, path, options, withVitals: isReference)
                .DistinctBy(night => night.Staged.Name)
                .ToDictionary(night => night.Staged.Name);
            Names =
                opened.Count > 0
                    ? [.. opened.Keys]
                    : throw new InputException(path, $"found {file.Format} with no stages, events, beats or vitals");
            return;
        }

        (string? stagesFile, string? eventsFile, body, _) = parts;
        ReadInBed(Directory.Exists(path) ? FileNames.Find(path, FindingsWriter.InBedFile) : null);
        string typesFile = Directory.Exists(path) ? FileNames.Find(path, BodyFiles.Events) ?? path : path;
        IgnoredLabel.Warn(body?.Ignored ?? [], typesFile, options);
        body = body is { SaysNothing: true } ? null : body;
        stages =
            stagesFile is not null && StageTable.Read(stagesFile, options) is [_, ..] staged
                ? staged.ToDictionary(recording => recording.Name)
                : null;
        if (isReference && stages?.Values.Select(recording => recording.Doubt).OfType<string>().FirstOrDefault() is { } doubt)
        {
            throw new InputException(stagesFile!, doubt);
        }

        events = eventsFile is null ? null : EventTable.Read(eventsFile, options, withScores: !isReference);
        events = isReference && events is { Series.Count: 0 } ? null : events;
        eventsBySeries = events?.Rows.ToLookup(row => row.Series);
        Names = [.. (stages?.Keys.AsEnumerable() ?? []).Union(events?.Series ?? []).Union(body?.Names ?? [])];
        if (Names.Count > 1 && Names.Contains(""))
        {
            Names = [.. Names.Where(name => name.Length > 0)];
        }

        // Rows that belong to nobody would be read as no rows.
        if (Names.Count > 1 && (body?.Names.Contains("") == true || inBed.Exists(night => night.Recording.Length == 0)))
        {
            throw new InputException(
                path,
                $"found a table with no recording column beside the recordings {Words.Some(Names, 3)}, expected that column in every table"
            );
        }
    }

    /// <summary>The recordings in it. A table with no recording column holds one, whose name is empty.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>
    /// Whether its recordings are a device's own nights, which pair with a reference by their time and not by their names.
    /// </summary>
    public bool IsByTime => opened is not null || nightList is not null;

    /// <summary>Whether it is a tracker's export.</summary>
    public bool IsExport => nightList is TrackerNights;

    /// <summary>Whether all that it holds is a table of events with no rows.</summary>
    public bool ListsNoEvents => Names.Count == 0 && body?.ListsNoEvents == true;

    public StagedRecording? Stages(string name) =>
        (nightList?.Has(name) == true ? nightList.AnchorOf(name) : null)
        ?? opened?.GetValueOrDefault(name)?.Staged
        ?? stages?.GetValueOrDefault(name)
        ?? (Names.Count == 1 ? stages?.GetValueOrDefault("") : null);

    /// <summary>The recording that belongs to a reference, of a file that pairs by time; null if it has none.</summary>
    /// <param name="anchor">The reference.</param>
    /// <param name="subject">Its person, if the user stated one.</param>
    /// <param name="aliases">What else the reference is called.</param>
    public string? Choose(StagedRecording anchor, string? subject = null, params string?[] aliases) =>
        nightList is null ? Nearest(anchor.Clock) : nightList.Choose(anchor, subject, aliases.OfType<string>());

    /// <summary>The recording that starts nearest to a clock.</summary>
    public string Nearest(WallClock? clock) =>
        Names is [var only] ? only
        : IsExport ? Names[0]
        : clock is not { Kind: >= ClockKind.Local } ? throw StagePairing.NoDate(path, Names.Count)
        : Names.MinBy(name => AnchorOf(name).Clock is { } own ? Math.Abs(StagePairing.SecondsBetween(clock, own, options)) : 0)!;

    /// <summary>A recording's own extent and clock, for when there is no signal to give them.</summary>
    public StagedRecording AnchorOf(string name) =>
        Stages(name)
        ?? new StagedRecording(
            name,
            new Hypnogram(StageTable.DefaultEpochS, []),
            StageTiming.Seconds,
            events?.Starts.GetValueOrDefault(name) ?? events?.Origins.GetValueOrDefault(name) ?? body?.ClockOf(name, path, _ => { })
        )
        {
            Subject = body?.PersonOf(name)?.Subject is [_, ..] subject ? subject : name,
            Group = body?.PersonOf(name)?.Group ?? "",
        };

    /// <summary>The findings of one recording, on the clock of <paramref name="anchor"/>.</summary>
    /// <param name="name">One of <see cref="Names"/>; any other gives findings that cover nothing. An export goes by time.</param>
    /// <param name="anchor">The signal's extent and clock, or failing that the reference's.</param>
    /// <param name="steps">How the signal numbers its steps.</param>
    public Findings For(string name, StagedRecording anchor, StepNumbers steps)
    {
        if (nightList is not null)
        {
            return nightList.For(name, anchor);
        }

        if (opened is not null)
        {
            return opened.GetValueOrDefault(name)?.OnClockOf(anchor, path, options) ?? new Findings();
        }

        var rows =
            eventsBySeries is null ? null
            : Names.Count == 1 && Names[0] == name ? events!.Rows
            : eventsBySeries[name];
        events?.RefuseTwoOrigins(
            events.Origins.GetValueOrDefault(name),
            anchor.Clock is { } clock ? new WallClock(clock.At(steps.TimeOf(0)), [], clock.Kind) : null
        );
        double lateS =
            events?.Starts.GetValueOrDefault(name) is { } start && anchor.Clock is { Kind: not ClockKind.Elapsed }
                ? StagePairing.SecondsBetween(anchor.Clock, start, options)
                : 0;
        var edges = rows
            ?.OrderBy(row => row.Step)
            .Select(row => (Edge: new SleepEvent(TypeOf(row), steps.TimeOf(row.Step) + lateS, row.Score), row.Line))
            .ToList();
        var hypnogram = Stages(name) is { } staged ? StagePairing.OnClockOf(anchor, staged, path, options) : null;
        double endS = anchor.Hypnogram.Extent.EndS;
        List<string> notes = [];
        if (isReference && edges is not null && stages is null && endS > 0)
        {
            hypnogram = SleepPeriods.HypnogramOf(Periods(edges), anchor.Clock ?? WallClock.Unknown, endS);
            if (edges.Count(row => row.Edge.TimeS < 0 || row.Edge.TimeS > endS) is var outside and > 0)
            {
                notes.Add($"{Words.Count(outside, "labelled event")} outside the signal count as missed");
            }
        }

        return new Findings
        {
            Hypnogram = hypnogram,
            Totals = totalsBesideIndices?.For(name, anchor).Totals,
            SleepEvents = edges?.ConvertAll(row => row.Edge),
            Body = body?.For(name, Names is [var only] && only == name, anchor.Clock, path, options),
            InBed =
            [
                .. inBed
                    .Where(night => Names.Count == 1 || night.Recording == name)
                    .Select(night => night.Time)
                    .OrderBy(time => time.StartS),
            ],
            Notes = notes,
        };
    }

    // A table of indices can be scored whatever is wrong with its totals.
    private static TotalsNights? TotalsIn(string path, ReadOptions options)
    {
        try
        {
            return TotalsTable.Recognises(path, options) ? new TotalsNights(path, options) : null;
        }
        catch (InputException error)
        {
            options.Warn($"left out the totals of {error.Message.Replace(path, options.NameOf(path), StringComparison.Ordinal)}");
            return null;
        }
    }

    private static FindingsParts PartsOfFolder(FileProbe folder)
    {
        var parts = new FindingsParts(
            FileNames.Find(folder.Path, FindingsWriter.EpochsFile),
            FileNames.Find(folder.Path, FindingsWriter.SubmissionFile),
            BodyFiles.TryOpen(folder.Path, folder.Options, folder.IsReference)
        );
        return parts is { StagesFile: null, EventsFile: null, Body: null }
            ? throw new InputException(
                folder.Path,
                $"found a folder with no {FindingsWriter.EpochsFile} or {FindingsWriter.SubmissionFile}, "
                    + $"nor any of {string.Join(", ", BodyFiles.All)}"
            )
            : parts;
    }

    private SleepEventType TypeOf(EventRow row) =>
        row.Type switch
        {
            EventTable.Onset => SleepEventType.Onset,
            EventTable.Wakeup => SleepEventType.Wakeup,
            _ => throw new InputException(events!.Path, row.Line, Words.Unknown("event", row.Type, [EventTable.Onset, EventTable.Wakeup])),
        };

    // An onset without its wakeup, or the reverse, says nothing about epochs. Two such halves a day or more apart are not a night.
    private static List<Interval> Periods(List<(SleepEvent Edge, long Line)> edges) =>
        [
            .. edges
                .Zip(edges.Skip(1), (first, second) => (First: first.Edge, Second: second.Edge))
                .Where(pair => pair.First.Type == SleepEventType.Onset && pair.Second.Type == SleepEventType.Wakeup)
                .Select(pair => new Interval(pair.First.TimeS, pair.Second.TimeS))
                .Where(period => period.DurationS is > 0 and < 86_400),
        ];

    private void ReadInBed(string? file)
    {
        if (file is null)
        {
            return;
        }

        using var table = Table.OpenWithColumns(file, options, "start_s", "duration_s");
        int start = table.Header.Require("start_s");
        int duration = table.Header.Require("duration_s");
        Dictionary<(string, double), double> lengthsS = [];
        while (table.Read())
        {
            double startS = table.Number(start) is { } timeS && Math.Abs(timeS) < RecordingInfo.MaxDurationS
                ? timeS
                : throw table.Error(start, "seconds from the first sample");
            double lengthS = table.Number(duration) is { } stated and > 0
                ? stated
                : throw table.Error(duration, "a positive number of seconds");
            string recording = table.Text(table.Header.Find(Table.RecordingColumns));
            if (lengthsS.TryAdd((recording, startS), lengthS))
            {
                inBed.Add((recording, new Interval(startS, startS + lengthS)));
            }
            else if (lengthsS[(recording, startS)] != lengthS)
            {
                throw table.Error("found two times in bed with one start and different lengths, expected one");
            }
        }

        LengthLimit.Check(file, lengthsS.Values);
    }
}
