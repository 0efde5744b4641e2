using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>Events that are scored together. Apneas and hypopneas are one kind, since a bed cannot see the airflow that tells them apart.</summary>
internal sealed record EventKind(string Name, string Title, params BodyEventType[] Types)
{
    public static EventKind Snores { get; } = new("snoring", "snores", BodyEventType.Snore);

    public static EventKind Pauses { get; } = new("apnea", "apneas and hypopneas", BodyEventType.Apnea, BodyEventType.Hypopnea);

    public static IReadOnlyList<EventKind> Movements { get; } =
    [
        new("micro_movement", "micro-movements", BodyEventType.MicroMovement),
        new("postural_shift", "postural shifts", BodyEventType.PosturalShift),
        new("bed_exit", "bed exits", BodyEventType.BedExit),
    ];

    public static IReadOnlyList<EventKind> All { get; } = [.. Movements, Snores, Pauses];
}

/// <summary>The reference's minutes with and without apnea, those of each that the detector called, and those that it called rightly.</summary>
internal readonly record struct MinuteCalls(Tally Apneic, Tally Normal);

/// <summary>An index for each hour of sleep from each side. The detector's is null if it found no sleep or cannot tell the events.</summary>
internal sealed record AhiPair(double Reference, double? AllEvents, double? Confident);

/// <summary>One recording's beats, vitals, postures and events, reduced against the reference. Null is what the reference does not give.</summary>
internal sealed class BodyScore
{
    public const int PostureCount = 4;
    private const double LeastSleepS = 600;
    private const double ApneicS = 5;

    public BodyScore(string subject, Findings reference, Findings predicted)
    {
        var truth = reference.Body!;
        var claim = predicted.Body ?? new BodyFindings(null, null, null, null, null);
        Vitals = Vital.All.ToDictionary(vital => vital, vital => vital.Pair(subject, truth.Vitals ?? [], claim.Vitals ?? []));
        Beats = truth.BeatsS is [_, _, ..] beatsS ? new BeatAgreement(beatsS, claim.BeatsS ?? []) : null;
        PostureS = truth.Postures is [_, ..] postures ? ComparePostures(postures, claim.Postures ?? []) : null;
        static IEnumerable<Interval> Of(BodyFindings body, EventKind kind) =>
            body.Events?.Where(one => kind.Types.Contains(one.Type) && !one.IsBeforeArrival).Select(one => one.Time) ?? [];
        Events = EventKind
            .All.Where(kind => truth.Tells(kind.Types[0]))
            .ToDictionary(kind => kind, kind => Tally.OfEvents(Of(truth, kind), Of(claim, kind)));
        Told = [.. EventKind.All.Where(kind => claim.Tells(kind.Types[0]))];
        Minutes = truth.ApneaMinutes is null ? null : CompareMinutes(truth, claim, SleepPeriods.Join(Of(claim, EventKind.Pauses), 0));
        if (Events.TryGetValue(EventKind.Pauses, out var pauses) && PerHourAsleep(reference, pauses.Reference) is { } ahi)
        {
            Ahi = Told.Contains(EventKind.Pauses)
                ? new AhiPair(
                    ahi,
                    PerHourAsleep(predicted, pauses.Predicted),
                    PerHourAsleep(predicted, claim.Events!.Count(one => one.IsBreathingPause && one.Detail?.Confidence != Confidence.Low))
                )
                : new AhiPair(ahi, null, null);
        }

        var empty = SleepPeriods.Join(truth.Events?.Where(one => one.Type == BodyEventType.BedExit).Select(one => one.Time) ?? [], 0);
        var rows = empty.SelectMany(WholeRows).ToList();
        EmptyRows = rows.Count;
        EmptyRowsWithVitals = claim.Vitals is null
            ? null
            : rows.Count(row =>
                claim.Vitals.Overlapping(row.Widen(-1), one => one.Time).Any(one => one.HasAny)
                || claim.BeatsS?.Within(row.Widen(-1), timeS => timeS).Any() == true
            );
        EmptyRowsAsleep = predicted.Hypnogram is { } stages ? rows.Count(row => stages.SleepS(row) > 1) : null;
        OnBedH = (truth.Postures?.Sum(span => span.Time.DurationS) ?? 0) / 3600;
    }

    public IReadOnlyDictionary<Vital, VitalPairs> Vitals { get; }

    public BeatAgreement? Beats { get; }

    /// <summary>Seconds by the reference's posture and the detector's, with a last column for none.</summary>
    public double[][]? PostureS { get; }

    /// <summary>The kinds that the reference tells.</summary>
    public IReadOnlyDictionary<EventKind, Tally> Events { get; }

    /// <summary>The kinds that the detector tells.</summary>
    public IReadOnlyList<EventKind> Told { get; }

    public MinuteCalls? Minutes { get; }

    public AhiPair? Ahi { get; }

    /// <summary>The rows of 30 s that lie wholly inside a bed exit of the reference.</summary>
    public int EmptyRows { get; }

    public int? EmptyRowsWithVitals { get; }

    public int? EmptyRowsAsleep { get; }

    public double OnBedH { get; }

    private static IEnumerable<Interval> WholeRows(Interval time)
    {
        for (
            double startS = Math.Ceiling(time.StartS / VitalsRow.LengthS) * VitalsRow.LengthS;
            startS + VitalsRow.LengthS <= time.EndS;
            startS += VitalsRow.LengthS
        )
        {
            yield return new Interval(startS, startS + VitalsRow.LengthS);
        }
    }

    // Sleep somewhere else is not sleep in which this bed's events could fall.
    private static double? PerHourAsleep(Findings findings, double count) =>
        findings.Hypnogram is { } stages
        && stages.SleepS(stages.Extent)
            - findings.Body!.Events!.Where(one => one.Kind == BodyEvent.SleptElsewhere).Sum(one => stages.SleepS(one.Time))
            is var sleepS
                and >= LeastSleepS
            ? 3600 * count / sleepS
            : null;

    private static double[][] ComparePostures(IReadOnlyList<PostureSpan> reference, IReadOnlyList<PostureSpan> predicted)
    {
        double[][] seconds = [.. Enumerable.Range(0, PostureCount).Select(_ => new double[PostureCount + 1])];
        foreach (var truth in reference)
        {
            double[] row = seconds[(int)truth.Pose.Posture];
            double leftS = truth.Time.DurationS;
            foreach (var claim in predicted.Overlapping(truth.Time, span => span.Time))
            {
                row[(int)claim.Pose.Posture] += claim.Time.OverlapS(truth.Time);
                leftS -= claim.Time.OverlapS(truth.Time);
            }

            row[PostureCount] += Math.Max(0, leftS);
        }

        return seconds;
    }

    // Events count as calls too. Otherwise a detector could list events everywhere for sensitivity and deny them here for specificity.
    private static MinuteCalls CompareMinutes(BodyFindings truth, BodyFindings claim, List<Interval> claimed)
    {
        var calls = truth
            .ApneaMinutes!.Select(
                (apneic, index) =>
                {
                    var minute = new Interval(0, 60).Shift(truth.MinutesFromS + (60 * index));
                    bool? call =
                        claimed.CoveredS(minute) >= ApneicS || claimed.Within(minute, time => time.MiddleS).Any() ? true
                        : claim.ApneaMinutes is { } table
                            ? table.ElementAtOrDefault((int)Math.Floor((minute.MiddleS - claim.MinutesFromS) / 60))
                        : claim.Tells(BodyEventType.Apnea) ? false
                        : null;
                    return (Truth: apneic, Call: call);
                }
            )
            .ToList();
        Tally Of(bool apneic) =>
            new(
                calls.Count(one => one.Truth == apneic),
                calls.Count(one => one.Truth == apneic && one.Call is not null),
                calls.Count(one => one.Truth == apneic && one.Call == apneic)
            );
        return new MinuteCalls(Of(true), Of(false));
    }
}
