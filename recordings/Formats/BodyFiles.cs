using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>The body's tables in a findings folder, or one such table alone, for any number of recordings.</summary>
internal sealed class BodyFiles
{
    public const string Beats = "beats.csv";
    public const string Vitals = "vitals.csv";
    public const string Postures = "postures.csv";
    public const string Events = "events.csv";
    public const string Minutes = "apnea-minutes.csv";

    private readonly Dictionary<string, List<double>>? beats;
    private readonly Dictionary<string, List<VitalsRow>>? vitals;
    private readonly Dictionary<string, List<PostureSpan>>? postures;
    private readonly Dictionary<string, List<BodyEvent>>? events;
    private readonly Dictionary<string, List<(double StartS, bool? Apneic)>>? minutes;
    private readonly FolderManifest? manifest;
    private readonly bool isReference;

    private BodyFiles(string path, Func<string, string?> fileOf, ReadOptions options, bool isReference)
    {
        this.isReference = isReference;
        manifest = FolderManifest.Describing(path);
        beats = fileOf(Beats) is { } beatsFile ? BodyTables.Beats(beatsFile, options) : null;
        vitals = fileOf(Vitals) is { } vitalsFile ? BodyTables.Vitals(vitalsFile, options, isReference) : null;
        postures = fileOf(Postures) is { } posturesFile ? BodyTables.Postures(posturesFile, options) : null;
        events = fileOf(Events) is { } eventsFile ? BodyTables.Events(eventsFile, options) : null;
        minutes = fileOf(Minutes) is { } minutesFile ? BodyTables.Minutes(minutesFile, options) : null;
        Names =
        [
            .. new IEnumerable<string>?[] { beats?.Keys, vitals?.Keys, postures?.Keys, events?.Keys, minutes?.Keys }
                .SelectMany(names => names ?? [])
                .Distinct(),
        ];
    }

    public static IReadOnlyList<string> All { get; } = [Beats, Vitals, Postures, Events, Minutes];

    public IReadOnlyList<string> Names { get; }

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

    public WallClock? ClockOf(string name, string path, Action<string> warn) => manifest?.ClockOf(name, path, warn);

    /// <summary>One recording's tables. Those that exist but have no rows for it are empty, and beats stand in for absent vitals.</summary>
    public BodyFindings For(string name, bool isOnlyRecording)
    {
        List<T>? Rows<T>(Dictionary<string, List<T>>? table) =>
            table is null ? null : table.GetValueOrDefault(name) ?? (isOnlyRecording ? table.GetValueOrDefault("") : null) ?? [];
        var beatsS = Rows(beats);
        var calls = Rows(minutes);
        bool?[]? byMinute = calls is null
            ? null
            : new bool?[calls.Count == 0 ? 0 : (int)Math.Round((calls[^1].StartS - calls[0].StartS) / 60) + 1];
        calls?.ForEach(call => byMinute![(int)Math.Round((call.StartS - calls[0].StartS) / 60)] = call.Apneic);
        double endS = beatsS?.LastOrDefault() ?? 0;
        return new BodyFindings(
            beatsS,
            Rows(vitals) ?? (beatsS is null ? null : Analysis.Vitals.Rows(beatsS, [], [new Interval(0, endS)], endS)),
            Rows(postures),
            Rows(events),
            byMinute
        )
        {
            MinutesFromS = calls?.FirstOrDefault().StartS ?? 0,
            Untold =
                manifest?.Tool == Product.Name ? manifest.Recordings?.FirstOrDefault(entry => entry?.Name == name)?.Untold ?? []
                : isReference ? NeverScored()
                : [],
        };
    }

    // A scorer who marked no snore in any recording was probably not marking snores.
    private List<BodyEventType> NeverScored()
    {
        var marked = events
            ?.Values.SelectMany(rows => rows)
            .SelectMany(one => one.IsBreathingPause ? [BodyEventType.Apnea, BodyEventType.Hypopnea] : new[] { one.Type });
        return [.. Enum.GetValues<BodyEventType>().Except(marked ?? [])];
    }
}
