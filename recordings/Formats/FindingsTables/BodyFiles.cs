namespace SleepBench.Recordings.Formats;

/// <summary>The body's tables in a findings folder, or one such table alone, for any number of recordings.</summary>
internal sealed class BodyFiles
{
    public const string Beats = "beats.csv";
    public const string Vitals = "vitals.csv";
    public const string Postures = "postures.csv";
    public const string Events = "events.csv";
    public const string Minutes = "apnea-minutes.csv";
    public const string Indices = "indices.csv";

    private readonly BodyTable<double>? beats;
    private readonly BodyTable<VitalsRow>? vitals;
    private readonly BodyTable<PostureSpan>? postures;
    private readonly BodyTable<BodyEvent>? events;
    private readonly BodyTable<(double StartS, bool? Apneic)>? minutes;
    private readonly BodyTable<NightIndices>? indices;
    private readonly FolderManifest? manifest;
    private readonly bool isReference;
    private readonly List<BodyEvent> oneOfEachType;

    private BodyFiles(string path, Func<string, string?> fileOf, ReadOptions options, bool isReference)
    {
        this.isReference = isReference;
        manifest = FolderManifest.Describing(path);
        beats = fileOf(Beats) is { } beatsFile ? BodyTables.Beats(beatsFile, options) : null;
        vitals = fileOf(Vitals) is { } vitalsFile ? BodyTables.Vitals(vitalsFile, options, isReference) : null;
        postures = fileOf(Postures) is { } posturesFile ? BodyTables.Postures(posturesFile, options) : null;
        events = fileOf(Events) is { } eventsFile ? BodyTables.Events(eventsFile, options, isReference) : null;
        minutes = fileOf(Minutes) is { } minutesFile ? BodyTables.Minutes(minutesFile, options) : null;
        indices = fileOf(Indices) is { } indicesFile ? IndexTable.Read(indicesFile, options) : null;
        Ignored = events?.Ignored ?? [];
        oneOfEachType = [.. (events?.Values.SelectMany(own => own) ?? []).DistinctBy(one => one.Type)];
        RefuseStrayTimes(fileOf);
        Kind = Path.GetFileNameWithoutExtension(
            vitals is not null ? Vitals
            : postures is not null ? Postures
            : events is not null ? Events
            : minutes is not null ? Minutes
            : indices is not null ? Indices
            : Beats
        );
        Names =
        [
            .. new IEnumerable<string>?[] { beats?.Keys, vitals?.Keys, postures?.Keys, events?.Keys, minutes?.Keys, indices?.Keys }
                .SelectMany(names => names ?? [])
                .Distinct(),
        ];

        // A table with no rows says nothing, except that a detector found no events, beats, vitals or postures.
        static BodyTable<T>? Filled<T>(BodyTable<T>? table) => table?.Values.Any(rows => rows.Count > 0) == true ? table : null;
        (minutes, indices) = (Filled(minutes), Filled(indices));
        if (isReference)
        {
            postures = postures is { Count: > 0 } ? postures : null;

            // The simulator knows every event, so its empty table says that there was none.
            (beats, vitals, events) = (Filled(beats), Filled(vitals), manifest?.Evidence is null ? Filled(events) : events);
        }
    }

    public static IReadOnlyList<string> All { get; } = [Beats, Vitals, Postures, Events, Minutes, Indices];

    public IReadOnlyList<string> Names { get; }

    public IReadOnlyList<IgnoredLabel> Ignored { get; }

    /// <summary>What a table that was opened alone is.</summary>
    public string Kind { get; }

    public bool SaysNothing =>
        beats is null && vitals is null && postures is not { Count: > 0 } && events is null && minutes is null && indices is null;

    /// <summary>Whether it has a table of events with no rows, by which a detector says that it found none.</summary>
    public bool ListsNoEvents => events is not null && oneOfEachType.Count == 0;

    /// <summary>Null if a folder has none of the tables, or a file is none of them.</summary>
    public static BodyFiles? TryOpen(string path, ReadOptions options, bool isReference)
    {
        if (Directory.Exists(path))
        {
            // Kaggle's onsets and wakeups are often saved as events.csv too.
            string? Find(string name) =>
                FileNames.Find(path, name) is { } file && !(name == Events && EventTable.Recognises(file, options)) ? file : null;
            return All.Any(name => Find(name) is not null) ? new BodyFiles(path, Find, options, isReference) : null;
        }

        using var table = Table.TryOpen(path, options with { Warn = _ => { } }, header => BodyTables.KindOf(header) is not null);
        return table is null
            ? null
            : new BodyFiles(path, name => name == BodyTables.KindOf(table.Header) ? path : null, options, isReference);
    }

    /// <summary>The vitals that stand beside the stages in one table; null if there are none.</summary>
    public static BodyFiles? BesideStages(string path, ReadOptions options, bool isReference)
    {
        using var table = Table.TryOpen(path, options with { Warn = _ => { } }, BodyTables.HasVitalsToo);
        return table is null ? null : new BodyFiles(path, name => name == Vitals ? path : null, options, isReference);
    }

    public (string Subject, string Group)? PersonOf(string name) =>
        indices?.People.TryGetValue(name, out var person) == true ? person : null;

    public WallClock? ClockOf(string name, string path, Action<string> warn) =>
        manifest?.ClockOf(name, path, warn)
        ?? new[] { vitals?.Clocks, beats?.Clocks, postures?.Clocks, minutes?.Clocks, events?.Clocks }
            .Select(clocks => clocks?.GetValueOrDefault(name))
            .FirstOrDefault(clock => clock is not null);

    /// <summary>One recording's tables on another's clock. Those with no rows for it are empty; beats then stand in for vitals.</summary>
    public BodyFindings For(string name, bool isOnlyRecording, WallClock? anchor, string path, ReadOptions options)
    {
        string KeyIn<T>(BodyTable<T>? table) => isOnlyRecording && table?.ContainsKey(name) == false ? "" : name;
        (List<T>? Rows, double LateS) Of<T>(BodyTable<T>? table)
        {
            string key = KeyIn(table);
            var stamped = table?.Clocks.GetValueOrDefault(key);
            double lateS =
                anchor is { Kind: not ClockKind.Elapsed } && (stamped ?? manifest?.ClockOf(name, path, options.Warn)) is { } own
                    ? StagePairing.SecondsBetween(anchor, own, options)
                : stamped is null ? 0
                : throw StagePairing.ClockOnOneSide(path);
            return (table is null ? null : table.GetValueOrDefault(key) ?? [], lateS);
        }

        var (beatsS, beatsLateS) = Of(beats);
        var (rows, rowsLateS) = Of(vitals);
        var (spans, spansLateS) = Of(postures);
        var (happenings, eventsLateS) = Of(events);
        var (calls, callsLateS) = Of(minutes);
        bool?[]? byMinute = calls is null
            ? null
            : new bool?[calls.Count == 0 ? 0 : (int)Math.Round((calls[^1].StartS - calls[0].StartS) / 60) + 1];
        calls?.ForEach(call => byMinute![(int)Math.Round((call.StartS - calls[0].StartS) / 60)] = call.Apneic);
        rows = rows is [] && beatsS is [_, ..] ? null : rows?.ConvertAll(row => row with { StartS = row.StartS + rowsLateS });
        var entry = manifest?.EntryOf(name);
        bool isOurs = manifest?.Tool == Product.Name;
        return new BodyFindings(
            beatsS?.ConvertAll(timeS => timeS + beatsLateS),
            rows is not null
                ? vitals!.AreReadings
                    ? VitalsReadings.Rows(rows)
                    : rows
                : beatsS is null
                    ? null
                    : VitalsReadings.OfBeats(beatsS, beatsLateS),
            spans?.ConvertAll(span => span with { Time = span.Time.Shift(spansLateS) }),
            happenings?.ConvertAll(one => one with { Time = one.Time.Shift(eventsLateS) }),
            byMinute
        )
        {
            MinutesFromS = (calls?.FirstOrDefault().StartS ?? 0) + callsLateS,
            UnreportedTypes =
                isOurs ? entry?.UnreportedTypes ?? []
                : isReference ? BodyFindings.NeverIn(oneOfEachType)
                : [],

            // A detector's table with no rows says that it found nothing, of whatever it looks for.
            AlsoReportedTypes =
                isOurs ? entry?.AlsoTold ?? []
                : !isReference && ListsNoEvents ? EventKind.LaterTypes
                : [.. EventKind.LaterTypes.Intersect(oneOfEachType.Select(one => one.Type))],
            Indices = indices?.GetValueOrDefault(KeyIn(indices))?[0],
        };
    }

    // Every minute up to the last is given a call, and every 30 s up to the last beat a row of vitals if the folder has none.
    private void RefuseStrayTimes(Func<string, string?> fileOf)
    {
        if (beats is not null && vitals?.Values.Any(rows => rows.Count > 0) != true)
        {
            BeatTable.RefuseMostlyEmpty(fileOf(Beats)!, beats.Values.Sum(own => own.Count), beats.Values.Sum(own => own.LastOrDefault()));
        }

        if (minutes is not null)
        {
            double calledS = 60.0 * minutes.Values.Sum(own => own.Count);
            double spanS = minutes.Values.Sum(own => own[^1].StartS - own[0].StartS);
            new GapLimit(fileOf(Minutes)!).Add(calledS, spanS - calledS, 1 / 60.0);
        }
    }
}
