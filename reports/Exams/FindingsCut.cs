using SleepBench.Recordings;

namespace SleepBench.Reports.Exams;

/// <summary>Cuts findings to some of their time. A row or an event stays whole if its middle is in that time, as in a slice.</summary>
internal static class FindingsCut
{
    private const double MinuteS = 60;

    /// <summary>Figures that a source states for its whole night go, since they are not those of a part.</summary>
    public static Findings Within(this Findings findings, TimeSet time) =>
        new()
        {
            Hypnogram = findings.Hypnogram is { } stages
                ? new Hypnogram(stages.EpochS, WholeEpochs(stages, time).SelectMany(stages.Within))
                : null,
            SleepEvents = findings.SleepEvents?.Where(edge => time.Contains(edge.TimeS)).ToList(),
            InBed = time.Spans is [var first, ..] ? [.. new TimeSet(findings.InBed).Clip(first with { EndS = time.Spans[^1].EndS })] : [],
            Body = findings.Body?.Within(time),
        };

    private static IEnumerable<Interval> WholeEpochs(Hypnogram stages, TimeSet time)
    {
        double OnGrid(double timeS) =>
            stages.Extent.StartS + (Math.Ceiling(((timeS - stages.Extent.StartS) / stages.EpochS) - 0.5) * stages.EpochS);
        return new TimeSet(time.Spans.Select(span => new Interval(OnGrid(span.StartS), OnGrid(span.EndS)))).Spans;
    }

    private static BodyFindings Within(this BodyFindings body, TimeSet time)
    {
        var minutes = (body.ApneaMinutes ?? [])
            .Select((call, index) => (Call: call, StartS: body.MinutesFromS + (MinuteS * index)))
            .ToList();
        bool Holds((bool? Call, double StartS) minute) => time.Contains(minute.StartS + (MinuteS / 2));
        minutes = minutes[Math.Max(0, minutes.FindIndex(Holds))..(minutes.FindLastIndex(Holds) + 1)];

        // A bed exit is a state as well as an event, so any part of it stays.
        IEnumerable<BodyEvent> Cut(BodyEvent one) =>
            one.Type == BodyEventType.BedExit ? time.Clip(one.Time).Select(part => one with { Time = part })
            : time.Contains(one.Time.MiddleS) ? [one]
            : [];
        return body with
        {
            BeatsS = body.BeatsS?.Where(time.Contains).ToList(),
            Vitals = body.Vitals?.Where(row => time.Contains(row.Time.MiddleS)).ToList(),
            Postures = body.Postures?.SelectMany(span => time.Clip(span.Time).Select(part => span with { Time = part })).ToList(),
            Events = body.Events?.SelectMany(Cut).ToList(),
            ApneaMinutes = body.ApneaMinutes is null ? null : minutes.ConvertAll(minute => Holds(minute) ? minute.Call : null),
            MinutesFromS = minutes.FirstOrDefault().StartS,
            AlsoReportedTypes = [.. EventKind.LaterTypes.Where(body.Reports)],
            Indices = null,
        };
    }
}
