using SleepBench.Recordings;

namespace SleepBench.Reports.Exams;

/// <summary>
/// Where in time findings say anything. Rows that miss the reference are compared with nothing, and could pass for right silence.
/// </summary>
internal static class Placement
{
    public static IEnumerable<(string Table, List<Interval> Times)> Of(Findings findings)
    {
        var body = findings.Body;
        (string Table, IEnumerable<Interval>? Times)[] tables =
        [
            ("epochs", findings.Hypnogram?.Spans.Where(span => span.Stage != Stage.Unscored).Select(span => span.Interval)),
            ("vitals", body?.Vitals?.Where(row => row.HasAny).Select(row => row.Time)),
            ("beats", body?.BeatsS?.Select(timeS => new Interval(timeS, timeS + 1))),
            ("postures", body?.Postures?.Select(span => span.Time)),
            ("events", body?.Events?.Select(one => one.Time.Widen(0.5))),
            ("minutes", body?.ApneaMinutes is [_, ..] minutes ? [new Interval(0, 60 * minutes.Count).Shift(body.MinutesFromS)] : null),
        ];
        return tables.Select(table => (table.Table, Times: table.Times?.ToList() ?? [])).Where(table => table.Times.Count > 0);
    }

    /// <summary>From the first row to the last; null if there are none.</summary>
    public static Interval? Extent(Findings findings) =>
        Of(findings).SelectMany(table => table.Times).ToList() is [_, ..] times
            ? new Interval(times.Min(time => time.StartS), times.Max(time => time.EndS))
            : null;
}
