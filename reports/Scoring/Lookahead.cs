using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>How far ahead a detector was seen to look for one track, and the answer and the cut that showed it.</summary>
internal readonly record struct Peek(double AheadS, double AtS, double CutS);

/// <summary>
/// The causality check. A detector that uses only the past says the same of a night that is cut short, up to the cut. Where it does not,
/// it has looked at least from that answer to the cut. That is a lower bound: a look that changes no answer does not show.
/// </summary>
internal static class Lookahead
{
    private const double MinuteS = 60;
    private const double SameValueWithin = 0.05;
    private const double SameTimeWithinS = 0.02;

    // SDNN is defined over the five minutes around its row.
    private const double SdnnReachS = 135;
    private static readonly double[] AfterAChangeMin = [1, 8, 2, 16, 4, 32];

    /// <summary>
    /// Whole minutes, spread over the night. Each lies a little after a change of stage if one is near, since a detector that foresees a
    /// change shows it only there.
    /// </summary>
    public static IEnumerable<double> CutsS(Findings whole, double durationS, int count)
    {
        double gapS = durationS / (count + 1);
        var changesS = (whole.Hypnogram?.Spans ?? []).Skip(1).Select(span => span.StartS).ToList();
        double Cut(int index)
        {
            double evenS = (index + 1) * gapS;
            var near = changesS.Select(timeS => timeS + (MinuteS * AfterAChangeMin[index % AfterAChangeMin.Length]));
            return MinuteS
                * Math.Floor(
                    near.Where(timeS => Math.Abs(timeS - evenS) < gapS).DefaultIfEmpty(evenS).MinBy(timeS => Math.Abs(timeS - evenS))
                        / MinuteS
                );
        }

        return Enumerable.Range(0, count).Select(Cut).Where(cutS => cutS > 0 && cutS < durationS).Distinct();
    }

    /// <summary>
    /// A cut that would show whether the answer of a peek needs yet more of the night: twice as far on, or halfway to the nearest cut that
    /// did not change it. Null once that is known to the minute.
    /// </summary>
    public static double? FurtherCutS(Peek peek, IEnumerable<double> triedS, double durationS)
    {
        double changesS = peek.CutS;
        double spoilsNothingS = triedS.Where(cutS => cutS > changesS).DefaultIfEmpty(durationS).Min();
        double nextS = MinuteS * Math.Floor(Math.Min(changesS + peek.AheadS + MinuteS, (changesS + spoilsNothingS) / 2) / MinuteS);
        return peek.AheadS > 0 && nextS > changesS ? nextS : null;
    }

    /// <summary>For each track that either run gives, the furthest look of any cut.</summary>
    public static Dictionary<LiveTrack, Peek> Of(Findings whole, IEnumerable<(double CutS, Findings Found)> cuts) =>
        (
            from cut in cuts
            from track in Enum.GetValues<LiveTrack>()
            let rows = (Whole: RowsOf(whole, track), Cut: RowsOf(cut.Found, track))
            where rows.Whole is not null || rows.Cut is not null
            group Compare(track, rows.Whole ?? [], rows.Cut ?? [], cut.CutS) by track
        ).ToDictionary(track => track.Key, track => track.MaxBy(peek => peek.AheadS));

    private static Peek Compare(LiveTrack track, List<Row> whole, List<Row> cut, double cutS)
    {
        double? atS = track is LiveTrack.Events or LiveTrack.Beats or LiveTrack.Edges
            ? Unmatched(whole, cut).Concat(Unmatched(cut, whole)).Min(row => (double?)row.Time.EndS)
            : Differences(whole, cut).Concat(Differences(cut, whole)).Min(timeS => (double?)timeS);
        double aheadS = cutS - atS - (track == LiveTrack.Sdnn ? SdnnReachS : 0) ?? 0;
        return aheadS > 0 ? new Peek(Math.Round(aheadS, 2), atS!.Value, cutS) : default;
    }

    private static IEnumerable<Row> Unmatched(List<Row> rows, List<Row> others) =>
        rows.Where(row =>
            !others
                .Within(new Interval(row.Time.StartS, row.Time.StartS).Widen(SameTimeWithinS), other => other.Time.StartS)
                .Any(other => other.Value == row.Value && Math.Abs(other.Time.EndS - row.Time.EndS) <= SameTimeWithinS)
        );

    // Where each row first has no equal among the others.
    private static IEnumerable<double> Differences(List<Row> rows, List<Row> others) =>
        from row in rows
        let same = others.Overlapping(row.Time, other => other.Time).Where(other => Math.Abs(other.Value - row.Value) <= SameValueWithin)
        from left in new[] { row.Time }.Without([.. same.Select(other => other.Time)])
        where left.DurationS > SameTimeWithinS
        select left.StartS;

    private static List<Row>? RowsOf(Findings findings, LiveTrack track)
    {
        var body = findings.Body;
        IEnumerable<Row>? Vitals(Vital vital) => body?.Vitals?.Select(row => new Row(row.Time, vital.Read(row)));
        var rows = track switch
        {
            LiveTrack.Epochs => findings
                .Hypnogram?.Spans.Where(span => span.Stage != Stage.Unscored)
                .Select(span => new Row(span.Interval, (int)span.Stage)),
            LiveTrack.HeartRate => Vitals(Vital.HeartRate),
            LiveTrack.BreathingRate => Vitals(Vital.BreathingRate),
            LiveTrack.Sdnn => Vitals(Vital.Sdnn),
            LiveTrack.Postures => body?.Postures?.Select(span => new Row(span.Time, (int)span.Pose.Posture)),
            LiveTrack.ApneaMinutes => body?.ApneaMinutes?.Select(
                (call, index) =>
                    new Row(
                        new Interval(0, MinuteS).Shift(body.MinutesFromS + (index * MinuteS)),
                        call is null ? double.NaN
                            : call.Value ? 1
                            : 0
                    )
            ),
            LiveTrack.Events => body?.Events?.Select(one => new Row(one.Time, (int)one.Type)),
            LiveTrack.Beats => body?.BeatsS?.Select(timeS => new Row(new Interval(timeS, timeS), 1)),
            _ => findings.SleepEvents?.Select(edge => new Row(new Interval(edge.TimeS, edge.TimeS), (int)edge.Type)),
        };

        // A table with no estimate has not shown that it needs no future.
        return rows?.Where(row => !double.IsNaN(row.Value)).OrderBy(row => row.Time.StartS).ToList() is [_, ..] given ? given : null;
    }

    private readonly record struct Row(Interval Time, double Value);
}
