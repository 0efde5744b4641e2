namespace SleepBench.Recordings;

internal enum Side
{
    Left,
    Right,
}

internal static class Sides
{
    public static Side Other(this Side side) => side == Side.Left ? Side.Right : Side.Left;
}

/// <summary>How the sleeper lies.</summary>
public enum Posture
{
    /// <summary>On the back.</summary>
    Supine,

    /// <summary>On the front.</summary>
    Prone,

    /// <summary>On the left side.</summary>
    Left,

    /// <summary>On the right side.</summary>
    Right,
}

/// <summary>A posture and, on either side, whether the body is curled up or straight as a log.</summary>
internal readonly record struct Pose(Posture Posture, bool IsFetal);

/// <summary>A stretch in one pose. Thresholds on gravity cannot tell log from fetal, and do not claim to.</summary>
internal readonly record struct PostureSpan(Interval Time, Pose Pose, bool KnowsCurl = true);

/// <summary>The types of <c>events.csv</c>.</summary>
public enum BodyEventType
{
    /// <summary>Breathing stops.</summary>
    Apnea,

    /// <summary>Breathing grows shallow. It is scored together with apneas.</summary>
    Hypopnea,

    /// <summary>One snore.</summary>
    Snore,

    /// <summary>A movement that keeps the posture.</summary>
    MicroMovement,

    /// <summary>A movement that changes it.</summary>
    PosturalShift,

    /// <summary>The time out of bed.</summary>
    BedExit,

    /// <summary>The oxygen saturation falls by 3 points or more. It lasts until the lowest point.</summary>
    Desaturation,

    /// <summary>The brain wakes for some seconds.</summary>
    Arousal,
}

/// <summary>A row of <c>events.csv</c>. The kind refines the type, as <c>central</c> does an apnea.</summary>
internal readonly record struct BodyEvent(BodyEventType Type, Interval Time, string Kind, EventDetail? Detail = null)
{
    /// <summary>The kind of a bed exit whose sleeper may be asleep somewhere else.</summary>
    public const string SleptElsewhere = "empty-bed";

    /// <summary>An empty bed at the start of a recording, which nobody has left.</summary>
    public bool IsBeforeArrival => Type == BodyEventType.BedExit && Time.StartS <= 0;

    public bool IsBreathingPause => Type is BodyEventType.Apnea or BodyEventType.Hypopnea;
}

internal enum Confidence
{
    Low,
    High,
}

/// <summary>What a detector measured of an event. NaN and null are unknown, or do not apply to its type.</summary>
internal sealed record EventDetail
{
    /// <summary>
    /// A movement's peak over its threshold, a snore's power over the baseline, the share of breathing left in a pause, or the points
    /// that a desaturation falls.
    /// </summary>
    public double Intensity { get; init; } = double.NaN;

    public Confidence? Confidence { get; init; }

    /// <summary>The posture during the event, or before a shift.</summary>
    public Posture? Posture { get; init; }

    public Posture? ToPosture { get; init; }

    public double PeakHz { get; init; } = double.NaN;

    public Arousal? Arousal { get; init; }

    public double HeartRateChangeBpm { get; init; } = double.NaN;
}

[Flags]
internal enum Arousal
{
    None = 0,
    Movement = 1,
    Cardiac = 2,
    Both = Movement | Cardiac,
}

/// <summary>The means of 30 s, and SDNN over the 5 minutes around them. NaN is no estimate.</summary>
internal readonly record struct VitalsRow(
    double StartS,
    double HeartRateBpm,
    double BreathingRateBpm,
    double SdnnMs,
    VitalsQuality? Quality = null
)
{
    public const double LengthS = 30;

    public Interval Time => new(StartS, StartS + LengthS);

    public bool HasAny => !double.IsNaN(HeartRateBpm) || !double.IsNaN(BreathingRateBpm) || !double.IsNaN(SdnnMs);
}

internal enum BreathingSource
{
    Direct,
    BeatIntervals,
}

/// <summary>How far a detector trusts a row of vitals.</summary>
internal readonly record struct VitalsQuality(double CardiacSqi, double RespiratorySqi)
{
    /// <summary>Whether an estimate in the row rests on an index below the detector's limit.</summary>
    public bool IsFlagged { get; init; }

    public BreathingSource? BreathingSource { get; init; }

    public Confidence? BreathingConfidence { get; init; }

    public double BreathIntervalSdS { get; init; } = double.NaN;

    public double BreathIntervalCv { get; init; } = double.NaN;
}

/// <summary>What is known of the body beyond its sleep stages. Null is a table that the source does not give.</summary>
/// <param name="BeatsS">The times of the beats: R waves in a reference, and the wave that follows them in a bed.</param>
/// <param name="Vitals">Rows of 30 s, in order.</param>
/// <param name="Postures">Time on the bed, by posture.</param>
/// <param name="Events">In order of their start.</param>
/// <param name="ApneaMinutes">For every minute, whether it has an apnea or hypopnea; null where that is unknown.</param>
internal sealed record BodyFindings(
    IReadOnlyList<double>? BeatsS,
    IReadOnlyList<VitalsRow>? Vitals,
    IReadOnlyList<PostureSpan>? Postures,
    IReadOnlyList<BodyEvent>? Events,
    IReadOnlyList<bool?>? ApneaMinutes
)
{
    /// <summary>The types of event that the source cannot tell, so that having none of them says nothing.</summary>
    public IReadOnlyList<BodyEventType> UnreportedTypes { get; init; } = [];

    /// <summary>The types outside <see cref="EventKind.Presumed"/> that the source tells, even if it has none of them.</summary>
    public IReadOnlyList<BodyEventType> AlsoReportedTypes { get; init; } = [];

    /// <summary>The figures that the source states for the whole night.</summary>
    public NightIndices? Indices { get; init; }

    /// <summary>Where the first minute starts, once the tables have moved to another clock.</summary>
    public double MinutesFromS { get; init; }

    /// <summary>The types that some events lack. A scorer who marked no snore was probably not marking snores.</summary>
    public static List<BodyEventType> NeverIn(IEnumerable<BodyEvent> events) =>
        EventKind.TypesOutside(events.Select(one => one.Type).Distinct().Select(EventKind.Of));

    /// <summary>These tables and kinds of event, and the other's where these have none.</summary>
    public BodyFindings Or(BodyFindings? other)
    {
        if (other is null)
        {
            return this;
        }

        var added = Enum.GetValues<BodyEventType>().Where(type => !Reports(type) && other.Reports(type)).ToList();
        return new BodyFindings(
            BeatsS ?? other.BeatsS,
            Vitals ?? other.Vitals,
            Postures ?? other.Postures,
            Events is null || added.Count == 0
                ? Events ?? other.Events
                : [.. Events.Concat(other.Events!.Where(one => added.Contains(one.Type))).OrderBy(one => one.Time.StartS)],
            ApneaMinutes ?? other.ApneaMinutes
        )
        {
            UnreportedTypes = Events is null ? other.UnreportedTypes : [.. UnreportedTypes.Except(added)],
            AlsoReportedTypes = [.. AlsoReportedTypes.Union(other.AlsoReportedTypes)],
            MinutesFromS = ApneaMinutes is null ? other.MinutesFromS : MinutesFromS,
            Indices = Indices ?? other.Indices,
        };
    }

    /// <summary>The call of the minute that holds this time; null where there is none.</summary>
    public bool? IsApneicAt(double timeS) => ApneaMinutes?.ElementAtOrDefault((int)Math.Floor((timeS - MinutesFromS) / 60));

    public bool Reports(BodyEventType type) =>
        Events is not null
        && !UnreportedTypes.Contains(type)
        && (!EventKind.LaterTypes.Contains(type) || AlsoReportedTypes.Contains(type) || Events.Any(one => one.Type == type));

    public BodyFindings Shift(double byS) =>
        this with
        {
            BeatsS = BeatsS?.Select(timeS => timeS + byS).ToList(),
            Vitals = Vitals?.Select(row => row with { StartS = row.StartS + byS }).ToList(),
            Postures = Postures?.Select(span => span with { Time = span.Time.Shift(byS) }).ToList(),
            Events = Events?.Select(one => one with { Time = one.Time.Shift(byS) }).ToList(),
            MinutesFromS = MinutesFromS + byS,
        };
}
