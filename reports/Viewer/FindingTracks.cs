using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Viewer;

/// <summary>The tracks of a night's reference, findings and faults.</summary>
internal sealed class FindingTracks(ShownNight night, PackedArrays arrays)
{
    public const string Stages = "stages";
    public const string Postures = "posture";
    public const string Beats = "beats";
    public const string Changes = "changes";
    public const string Faults = "faults";

    // From the lightest down, as hypnograms are drawn.
    private static readonly Stage[] Depths =
    [
        Stage.Wake,
        Stage.Rem,
        Stage.Sleep,
        Stage.Nrem,
        Stage.N1,
        Stage.Light,
        Stage.N2,
        Stage.Deep,
        Stage.N3,
    ];

    private readonly double endS = night.Extent().EndS;
    private readonly List<ShownAnswer> sources =
    [
        .. night.Reference is null ? [] : new[] { new ShownAnswer("reference", night.Reference, null) },
        .. night.WithBaselines,
    ];

    /// <summary>The topic of the tracks that show a metric's errors.</summary>
    public static string TopicOf(Metric metric) =>
        metric.Name.Split('.')[0] switch
        {
            "movement" => EventKind.MicroMovements.Name,
            "empty_bed" => EventKind.Exits.Name,
            "link" => Faults,
            var group when group is Postures or Beats => group,
            var group when Vital.All.Any(vital => vital.Name == group) || EventKind.All.Any(kind => kind.Name == group) => group,
            _ => metric.IsOfTheBody ? EventKind.Pauses.Name : Stages,
        };

    public List<Track> All() =>
        [
            .. night.Answers.Select(ChangesOf).OfType<Track>(),
            .. sources.Select(StagesOf).OfType<Track>(),
            .. Optional(Stages, "Sleep onset", sources.Select(one => Edges(one, SleepEventType.Onset))),
            .. Optional(Stages, "Final waking", sources.Select(one => Edges(one, SleepEventType.Wakeup))),
            .. Vital.All.SelectMany(VitalOf),
            .. QualityOf("heart", row => row.CardiacSqi),
            .. QualityOf("breathing", row => row.RespiratorySqi),
            .. EventKind.All.SelectMany(EventsOf),
            .. Optional(EventKind.Pauses.Name, "Apnea minutes", sources.Select(MinutesOf)),
            .. sources.Select(PosturesOf).OfType<Track>(),
            .. Optional(Faults, "Faults", FaultRows(night.Faults)),
            .. Optional(Faults, "Link", [.. FaultRows(night.LinkFaults), .. LinkRows()]),
            .. Optional(Beats, "Beats", sources.Select(one => Row(one.Name, "plain", one.Findings.Body?.BeatsS?.Select(Moment)))),
        ];

    private static Interval Moment(double timeS) => new(timeS, timeS);

    private static string Capital(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    private static IEnumerable<Track> Optional(string topic, string title, IEnumerable<SpanRow?> rows) =>
        rows.OfType<SpanRow>().ToList() is var given && given.Exists(row => row.Starts.Count > 0)
            ? [new SpanTrack(topic, title, given)]
            : [];

    private static IEnumerable<Track> Lines(string topic, string title, IEnumerable<Line> lines, bool hasZero) =>
        lines.Where(line => line.Starts.Count > 0).ToList() is [_, ..] given ? [new LineTrack(topic, title, given, hasZero)] : [];

    private SpanRow? Row(string name, string tone, IEnumerable<Interval>? times) =>
        times is null ? null : SpanRow.Of(arrays, name, tone, times);

    private Line Line(string name, int style, IEnumerable<(double StartS, double Value)>? rows)
    {
        var known = (rows ?? []).Where(row => double.IsFinite(row.Value)).ToList();
        return new(name, style, arrays.Add(known.Select(row => row.StartS)), arrays.Add([.. known.Select(row => (float)row.Value)]));
    }

    private int StyleOf(ShownAnswer source) => sources.IndexOf(source) + (night.Reference is null ? 1 : 0);

    private SpanTrack? ChangesOf(ShownAnswer answer) =>
        BaselineChanges.Of(answer) is [_, ..] changes
            ? new(Changes, $"Changed since the baseline · {answer.Name}", changes.ConvertAll(one => Row(one.What, "warn", one.Times)!))
            : null;

    private SpanTrack? StagesOf(ShownAnswer source)
    {
        if (source.Findings.Hypnogram is not { Spans.Count: > 0 } hypnogram)
        {
            return null;
        }

        var byStage = hypnogram.Spans.ToLookup(span => span.Stage, span => span.Interval);
        var runs = (source.Score?.Stages is { Epochs: > 0 } ? source.Score.StageEpochs : source.Score?.SleepWakeEpochs)?.Runs;
        SpanRow? Where(string name, string tone, Func<AlignedRun, bool> holds) =>
            Row(name, tone, runs?.Where(run => run.Reference != Stage.Unscored && holds(run)).Select(run => run.Time));
        SpanRow?[] rows =
        [
            .. Depths
                .Where(stage => byStage.Contains(stage) || StageClasses.Of(hypnogram.Classes ?? 2).Contains(stage))
                .Select(stage => Row(Words.Of(stage), Words.Of(stage), byStage[stage])),
            Where("wrong", "bad", run => run.IsCompared && run.Reference != run.Predicted),
            Where("no answer", "warn", run => !run.IsCompared),
        ];
        return new SpanTrack(Stages, $"Stages · {source.Name}", [.. rows.OfType<SpanRow>()]);
    }

    private SpanRow? Edges(ShownAnswer source, SleepEventType type) =>
        source.Findings.SleepEvents is [_, ..] edges
            ? Row(source.Name, "plain", edges.Where(edge => edge.Type == type).Select(edge => Moment(edge.TimeS)))
            : null;

    private IEnumerable<Track> VitalOf(Vital vital)
    {
        Line Values(ShownAnswer one) =>
            Line(one.Name, StyleOf(one), one.Findings.Body?.Vitals?.Select(row => (row.StartS, vital.Read(row))));
        Line Errors(ShownAnswer one) =>
            Line(
                one.Name,
                StyleOf(one),
                one.Score?.Body?.Vitals[vital].Rows(TimeSet.All).Select(row => (row.TimeS - (VitalsRow.LengthS / 2), row.Error))
            );
        return
        [
            .. Lines(vital.Name, $"{vital.Title} ({vital.Unit})", sources.Select(Values), hasZero: false),
            .. Lines(vital.Name, $"{vital.Title}, error ({vital.Unit})", sources.Select(Errors), hasZero: true),
        ];
    }

    private IEnumerable<Track> QualityOf(string what, Func<VitalsQuality, double> read)
    {
        Line Of(ShownAnswer source) =>
            Line(
                source.Name,
                StyleOf(source),
                source.Findings.Body?.Vitals?.Where(row => row.Quality is not null).Select(row => (row.StartS, read(row.Quality!.Value)))
            );
        return Lines("quality", $"Quality of the {what} signal, by the detector", sources.Select(Of), hasZero: true);
    }

    // Hits and misses together are the reference's, so it needs a track of its own only where no detector is scored.
    private IEnumerable<Track> EventsOf(EventKind kind)
    {
        EventScore? ScoreOf(ShownAnswer one) => one.Score?.Body?.Events.GetValueOrDefault(kind) is { IsReported: true } own ? own : null;
        IEnumerable<Track> Scored(ShownAnswer one, IEnumerable<EventPair> pairs) =>
            Optional(
                kind.Name,
                $"{Capital(kind.Title)} · {one.Name}",
                [
                    Row("hit", "good", pairs.Where(pair => pair.IsMatched).Select(pair => pair.Claim!.Value.Time)),
                    Row("missed", "warn", pairs.Where(pair => pair.Claim is null).Select(pair => pair.Reference!.Value)),
                    Row("false", "bad", pairs.Where(pair => pair.Reference is null).Select(pair => pair.Claim!.Value.Time)),
                ]
            );
        bool isAnyScored = sources.Exists(one => ScoreOf(one) is not null);
        var unscored = sources
            .Where(one => ScoreOf(one) is null && !(isAnyScored && ReferenceEquals(one.Findings, night.Reference)))
            .Where(one => kind.IsReportedBy(one.Findings.Body))
            .Select(one => Row(one.Name, "plain", kind.In(one.Findings.Body).Select(found => found.Time)));
        return
        [
            .. Optional(kind.Name, Capital(kind.Title), unscored),
            .. sources.SelectMany(one => ScoreOf(one) is { } score ? Scored(one, score.Pairs(TimeSet.All)) : []),
        ];
    }

    private SpanRow? MinutesOf(ShownAnswer source) =>
        source.Findings.Body is { ApneaMinutes: { } minutes } body
            ? Row(
                source.Name,
                "plain",
                minutes
                    .Index()
                    .Where(minute => minute.Item == true)
                    .Select(minute => new Interval(0, MinuteScore.MinuteS).Shift(body.MinutesFromS + (MinuteScore.MinuteS * minute.Index)))
            )
            : null;

    private SpanTrack? PosturesOf(ShownAnswer source)
    {
        if (source.Findings.Body?.Postures is not [_, ..] spans)
        {
            return null;
        }

        var byPosture = spans.ToLookup(span => span.Pose.Posture, span => span.Time);
        var wrong = source.Score?.Body?.Postures?.Runs.Where(run => run.Predicted is not null && run.Predicted != run.Reference);
        SpanRow?[] rows =
        [
            .. Enum.GetValues<Posture>().Select(posture => Row(Words.Of(posture), "plain", byPosture[posture])),
            Row("wrong", "bad", wrong?.Select(run => run.Time)),
        ];
        return new SpanTrack(Postures, $"Posture · {source.Name}", [.. rows.OfType<SpanRow>()]);
    }

    private IEnumerable<SpanRow?> FaultRows(IEnumerable<InjectedFault> faults) =>
        faults.GroupBy(fault => fault.Type, fault => fault.Effect(endS)).Select(same => Row(same.Key, "warn", same));

    private IEnumerable<SpanRow?> LinkRows() =>
        night.Link is { } link
            ?
            [
                Row("up", "good", new TimeSet([new Interval(0, link.DurationS)]).Without(new TimeSet(link.Gaps)).Spans),
                Row("lost", "bad", link.Gaps),
                Row("host's notes", "plain", link.Events.Select(one => Moment(one.TimeS))),
            ]
            : [];
}
