namespace SleepBench.Recordings;

/// <summary>What is known about one recording. Truth, references and detectors all use this, so one scorer serves all.</summary>
public sealed partial record Findings
{
    /// <summary>Sleep and wake or stages; null if the source does not give them.</summary>
    public Hypnogram? Hypnogram { get; init; }

    /// <summary>Onsets and wakeups; null if the source does not give them, and empty if it found none.</summary>
    public IReadOnlyList<SleepEvent>? SleepEvents { get; init; }

    /// <summary>What a reader of the results should know, such as time lost to non-wear.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Whether a device's findings lack this recording, or lie at another time.</summary>
    internal bool IsAbsent { get; init; }

    /// <summary>Lights-off to lights-on, for each night. Only truth knows it.</summary>
    internal IReadOnlyList<Interval> InBed { get; init; } = [];

    /// <summary>Of a night that has no epochs; null otherwise.</summary>
    internal SleepTotals? Totals { get; init; }

    /// <summary>Beats, vitals, postures and events; null if the source does not give them.</summary>
    internal BodyFindings? Body { get; init; }

    /// <summary>The confidence and method of each epoch from time 0, where the detector gives them.</summary>
    internal IReadOnlyList<EpochCall>? Calls { get; init; }

    /// <summary>The bed engine's account of each epoch and night.</summary>
    internal BedAnalysis? Bed { get; init; }

    /// <summary>The moves of the bed; null unless there was a base to move.</summary>
    internal IReadOnlyList<Intervention>? Interventions { get; init; }

    /// <summary>Stretches of doubtful signal, in order and without overlap.</summary>
    internal IReadOnlyList<FlaggedSpan> Flags { get; init; } = [];

    /// <summary>When these answers came; null unless the detector was live.</summary>
    internal AnswerTimes? Times { get; init; }

    /// <summary>What a live detector first said of each moment.</summary>
    internal Findings? FirstAnswers { get; init; }

    /// <summary>Null unless an outside program found these.</summary>
    internal Usage? Usage { get; init; }

    /// <summary>The epochs and events as they fall on a clock that starts this much earlier.</summary>
    internal Findings Shift(double byS) =>
        byS == 0
            ? this
            : this with
            {
                Hypnogram = Hypnogram?.Shift(byS),
                SleepEvents = SleepEvents?.Select(edge => edge with { TimeS = edge.TimeS + byS }).ToList(),
                Body = Body?.Shift(byS),
                Times = Times?.Shift(byS),
                FirstAnswers = FirstAnswers?.Shift(byS),
                InBed = [.. InBed.Select(night => night.Shift(byS))],
                Flags = [.. Flags.Select(span => span with { Interval = span.Interval.Shift(byS) })],

                // They count from time 0, which the epochs no longer do.
                Calls = null,
            };

    /// <summary>These findings, and the other's for whatever these lack.</summary>
    internal Findings Or(Findings other) =>
        this with
        {
            Hypnogram = Hypnogram ?? other.Hypnogram,
            Calls = Hypnogram is null ? other.Calls : Calls,
            Totals = Totals ?? other.Totals,
            SleepEvents = SleepEvents ?? other.SleepEvents,
            Notes = [.. Notes, .. other.Notes],
            InBed = InBed.Count > 0 ? InBed : other.InBed,
            Body = Body?.Or(other.Body) ?? other.Body,
        };
}

/// <summary>The two edges of a night's main sleep.</summary>
public enum SleepEventType
{
    /// <summary>The first moment of sleep.</summary>
    Onset,

    /// <summary>The first moment after it.</summary>
    Wakeup,
}

/// <summary>An onset or a wakeup, in seconds from the first sample. A higher score means more confidence; only the order matters.</summary>
public readonly record struct SleepEvent(SleepEventType Type, double TimeS, double Score);

/// <summary>Why a stretch of signal is in doubt, in rising order of how surely the device was off the wrist.</summary>
internal enum SignalFlag
{
    None,
    Gap,

    /// <summary>So still that the device may be off the wrist.</summary>
    Still,

    /// <summary>The same values as at this time two or more days away.</summary>
    DistantRepeat,

    /// <summary>The same values as on the day before or after.</summary>
    Repeat,
    NonWear,
}

internal readonly record struct FlaggedSpan(Interval Interval, SignalFlag Flag);
