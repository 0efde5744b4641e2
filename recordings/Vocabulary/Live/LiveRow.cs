namespace SleepBench.Recordings;

/// <summary>What a live detector can answer. Each vital is a track of its own, since they may be known at different times.</summary>
internal enum LiveTrack
{
    Epochs,
    HeartRate,
    BreathingRate,
    Sdnn,
    Postures,
    ApneaMinutes,
    Events,
    Beats,
    Edges,
}

/// <summary>One track's value over some time. A stage, a posture or a type is its number, and NaN is no estimate.</summary>
internal readonly record struct LiveCell(LiveTrack Track, Interval Time, double Value)
{
    /// <summary>Of an event.</summary>
    public BodyEvent? Event { get; init; }

    /// <summary>Of an onset or a wakeup.</summary>
    public double Score { get; init; }
}

/// <summary>One row of a findings table, as a live detector gives it. Times are seconds from the first sample.</summary>
public sealed class LiveRow
{
    internal const double MinuteS = 60;
    private const double ShortestEpochS = 1;
    private const double LargestVital = 1e6;

    private LiveRow(params LiveCell[] cells) => Cells = cells;

    /// <summary>Says that the detector looks for events, so that giving none means that there were none.</summary>
    public static LiveRow LooksForEvents { get; } = Declaring(LiveTrack.Events);

    internal IReadOnlyList<LiveCell> Cells { get; }

    /// <summary>A table that the detector gives, even if it has no row for it.</summary>
    internal LiveTrack? Declared { get; private init; }

    internal NightIndices? Indices { get; private init; }

    /// <summary>A row of <c>epochs.csv</c>. <see cref="Stage.Unscored"/> takes an earlier answer back.</summary>
    /// <exception cref="ArgumentException">It has no valid times or stage, or lasts under a second.</exception>
    public static LiveRow Epoch(double startS, double durationS, Stage stage) =>
        durationS >= ShortestEpochS
            ? new(new LiveCell(LiveTrack.Epochs, Span(startS, durationS), stage == Stage.Unscored ? double.NaN : NumberOf(stage)))
            : throw new ArgumentException(Invariant($"found an epoch of {durationS} s, expected {ShortestEpochS} s or more"));

    /// <summary>
    /// A row of <c>vitals.csv</c>, for 30 s from its start. A vital that is null stays as it was, and NaN takes an earlier answer back.
    /// </summary>
    /// <exception cref="ArgumentException">It has no valid time, or an estimate is negative or infinite.</exception>
    public static LiveRow Vitals(double startS, VitalSigns signs)
    {
        var time = Span(startS, VitalsRow.LengthS);
        IEnumerable<LiveCell> Cell(LiveTrack track, double? value) =>
            value is null ? []
            : value is < 0 or >= LargestVital
                ? throw new ArgumentException(Invariant($"found a vital sign of {value}, expected one from 0"))
            : [new LiveCell(track, time, value.Value)];
        return new([
            .. Cell(LiveTrack.HeartRate, signs.HeartRateBpm),
            .. Cell(LiveTrack.BreathingRate, signs.BreathingRateBpm),
            .. Cell(LiveTrack.Sdnn, signs.SdnnMs),
        ]);
    }

    /// <summary>A row of <c>postures.csv</c>. Null takes an earlier answer back.</summary>
    /// <exception cref="ArgumentException">It has no valid times or posture.</exception>
    public static LiveRow Lying(double startS, double durationS, Posture? posture) =>
        new(new LiveCell(LiveTrack.Postures, Span(startS, durationS), posture is { } known ? NumberOf(known) : double.NaN));

    /// <summary>
    /// A row of <c>events.csv</c>. One that is still going on may be given with its length so far, and again with the same start.
    /// </summary>
    /// <exception cref="ArgumentException">It has no valid times or type.</exception>
    public static LiveRow Happening(double startS, double durationS, BodyEventType type) =>
        Of(new BodyEvent(type, new Interval(startS, startS + durationS), ""));

    /// <summary>A row of <c>beats.csv</c>.</summary>
    /// <exception cref="ArgumentException">It has no valid time.</exception>
    public static LiveRow Beat(double timeS) => new(new LiveCell(LiveTrack.Beats, Span(timeS, 0), 1));

    /// <summary>A row of <c>apnea-minutes.csv</c>. Null takes an earlier answer back.</summary>
    /// <exception cref="ArgumentException">It does not start at a whole minute.</exception>
    public static LiveRow ApneaMinute(double startS, bool? isApneic) =>
        startS >= 0 && startS % MinuteS == 0
            ? new(new LiveCell(LiveTrack.ApneaMinutes, Span(startS, MinuteS), isApneic is { } call ? (call ? 1 : 0) : double.NaN))
            : throw new ArgumentException(Invariant($"found a minute at {startS} s, expected a multiple of 60 from 0"));

    /// <summary>A row of <c>submission.csv</c>: an onset or a wakeup.</summary>
    /// <exception cref="ArgumentException">It has no valid time, type or score.</exception>
    public static LiveRow Edge(SleepEvent edge) =>
        double.IsFinite(edge.Score)
            ? new(new LiveCell(LiveTrack.Edges, Span(edge.TimeS, 0), NumberOf(edge.Type)) { Score = edge.Score })
            : throw new ArgumentException(Invariant($"found a score of {edge.Score}"));

    internal static LiveRow Of(BodyEvent one) =>
        new(new LiveCell(LiveTrack.Events, Span(one.Time.StartS, one.Time.DurationS), NumberOf(one.Type)) { Event = one });

    internal static LiveRow Of(NightIndices indices) => new() { Indices = indices };

    internal static LiveRow Declaring(LiveTrack track) => new() { Declared = track };

    // To the millisecond, so that rows that touch share an edge.
    private static Interval Span(double startS, double durationS) =>
        -RecordingInfo.MaxDurationS < startS && durationS >= 0 && startS + durationS < RecordingInfo.MaxDurationS
            ? new Interval(Math.Round(startS, 3), Math.Round(startS + durationS, 3))
            : throw new ArgumentException(
                Invariant($"found a start of {startS} and a length of {durationS}, expected seconds from the first sample")
            );

    private static int NumberOf<T>(T value)
        where T : struct, Enum =>
        Enum.IsDefined(value) ? (int)(object)value : throw new ArgumentException($"found {value}, expected a {typeof(T).Name}");
}
