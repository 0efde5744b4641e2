using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

internal sealed record TimelineTrack(
    string Name,
    IReadOnlyList<StageSpan> Spans,
    IReadOnlyList<SleepEvent> Events,
    IReadOnlyList<VitalsRow> Vitals
);

/// <summary>At most a day of one recording: its signals, its reference and each detector's findings.</summary>
internal sealed record Timeline(
    string Recording,
    string Subject,
    WallClock Clock,
    Interval Window,
    bool IsWhole,
    double DisagreementS,
    IReadOnlyList<Envelope> Signals,
    IReadOnlyList<TimelineTrack> Tracks
)
{
    private const double LongestWholeS = 26 * 3600;

    /// <summary>Of a longer recording it keeps the noon-to-noon day on which the detectors in focus were wrong for longest.</summary>
    public static Timeline Of(
        RecordingInfo recording,
        string subject,
        SignalOverview? signals,
        Findings reference,
        IReadOnlyList<(string Name, Findings Findings, bool InFocus)> detections
    )
    {
        var extent = signals is { DurationS: > 0 } ? new Interval(0, signals.DurationS) : reference.Hypnogram?.Extent ?? default;
        var alignments = reference.Hypnogram is not { } truth
            ? []
            : detections
                .Where(detection => detection.InFocus && detection.Findings.Hypnogram is not null)
                .Select(detection => new StageAlignment(truth, detection.Findings.Hypnogram!, 2))
                .ToList();
        double DisagreementS(Interval window) =>
            alignments.Sum(alignment =>
                alignment
                    .Within(window)
                    .Where(run => run.Reference != Stage.Unscored && run.Reference != run.Predicted)
                    .Sum(run => run.Time.DurationS)
            );
        bool whole = extent.DurationS <= LongestWholeS;
        var window = whole
            ? extent
            : recording
                .Clock.Nights(extent)
                .Select(recording.Clock.NoonToNoon)
                .Select(day => new Interval(Math.Max(day.StartS, extent.StartS), Math.Min(day.EndS, extent.EndS)))
                .MaxBy(DisagreementS);
        TimelineTrack Track(string name, Findings findings) =>
            new(
                name,
                [.. findings.Hypnogram?.Within(window) ?? []],
                [.. (findings.SleepEvents ?? []).Where(edge => edge.TimeS >= window.StartS && edge.TimeS <= window.EndS)],
                [.. findings.Body?.Vitals?.Overlapping(window, row => row.Time).Select(row => row with { Quality = null }) ?? []]
            );
        return new Timeline(
            recording.Name,
            subject,
            recording.Clock,
            window,
            whole,
            DisagreementS(window),
            [.. signals?.Within(window) ?? []],
            [Track("reference", reference), .. detections.Select(detection => Track(detection.Name, detection.Findings))]
        );
    }
}
