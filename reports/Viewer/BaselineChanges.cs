using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Viewer;

/// <summary>Where a detector's findings differ from its baseline's, whichever is right.</summary>
internal static class BaselineChanges
{
    /// <summary>Only what has changed somewhere. Nothing without a baseline.</summary>
    public static List<(string What, List<Interval> Times)> Of(ShownAnswer answer)
    {
        if (answer.Baseline?.Findings is not { } old)
        {
            return [];
        }

        var now = answer.Findings;
        (string What, IEnumerable<Interval> Times)[] changes =
        [
            ("stages", Differing(StagesOf(old), StagesOf(now))),
            .. Vital.All.Select(vital => (vital.Name.Replace('_', ' '), OfVital(vital, old.Body?.Vitals ?? [], now.Body?.Vitals ?? []))),
            .. EventKind.All.Select(kind => (kind.Name.Replace('_', ' '), OfEvents(kind, old.Body, now.Body))),
            ("posture", Differing(PosturesOf(old), PosturesOf(now))),
        ];
        return [.. changes.Select(one => (one.What, Times: one.Times.ToList())).Where(one => one.Times.Count > 0)];
    }

    private static ILookup<Stage, Interval> StagesOf(Findings findings) =>
        (findings.Hypnogram?.Spans ?? []).Where(span => span.Stage != Stage.Unscored).ToLookup(span => span.Stage, span => span.Interval);

    private static ILookup<Posture, Interval> PosturesOf(Findings findings) =>
        (findings.Body?.Postures ?? []).ToLookup(span => span.Pose.Posture, span => span.Time);

    // Kept findings have their times rounded, which is no change.
    private static IEnumerable<Interval> Differing<T>(ILookup<T, Interval> one, ILookup<T, Interval> other) =>
        one.Concat(other)
            .Select(same => same.Key)
            .Distinct()
            .Select(label => (One: new TimeSet(one[label]), Other: new TimeSet(other[label])))
            .SelectMany(both => both.One.Without(both.Other).Spans.Concat(both.Other.Without(both.One).Spans))
            .Where(time => time.DurationS > Hypnogram.ToleranceS);

    private static IEnumerable<Interval> OfVital(Vital vital, IReadOnlyList<VitalsRow> old, IReadOnlyList<VitalsRow> now) =>
        new[] { new VitalScore(vital, old, now), new VitalScore(vital, now, old) }
            .SelectMany(paired => paired.Rows(TimeSet.All))
            .Where(row => !row.IsScored || Math.Abs(row.Error) >= vital.Tolerance)
            .Select(row => new Interval(row.TimeS, row.TimeS).Widen(VitalsRow.LengthS / 2))
            .Distinct();

    private static IEnumerable<Interval> OfEvents(EventKind kind, BodyFindings? old, BodyFindings? now) =>
        EventScore
            .Pair(kind.In(old).ConvertAll(one => one.Time), kind.In(now))
            .Where(pair => !pair.IsMatched)
            .Select(pair => pair.Reference ?? pair.Claim!.Value.Time);
}
