using NodaTime;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>
/// Places rows whose times are local and whose lengths are real. They follow each other without a gap, so a jump of an hour between two
/// is the clock changing.
/// </summary>
internal static class FitbitClock
{
    private const double HourS = 3600;

    /// <summary>The stages and short wakes in real time, and whether a change of the clock was inferred with no zone.</summary>
    public static (List<StageSample> Samples, bool HasJumped) Place(List<StageSample> stages, List<StageSample> wakes, DateTimeZone? zone)
    {
        List<StageSample> ordered = [.. stages.Distinct().OrderBy(row => row.Start.S)];
        if (Jumps(ordered).Count == 0)
        {
            // Times that run on evenly count from the start, even over a night when the clocks change.
            var (written, start) = (ordered[0].Start, ordered[0].Start.In(zone));
            return ([.. stages.Concat(wakes).Select(row => row with { Start = start.Plus(row.Start.S - written.S).In(zone) })], false);
        }

        if (zone is not null)
        {
            return (
                [.. InOrder(stages, (time, afterS) => time.In(zone, afterS)), .. InOrder(wakes, (time, afterS) => time.In(zone, afterS))],
                false
            );
        }

        if (Jumps(stages) is not [var (lastBefore, firstAfter)] || Math.Abs(firstAfter.Start.S - lastBefore.EndS) != HourS)
        {
            return ([.. stages, .. wakes], false);
        }

        // Clocks change on the hour, during the last row before the jump.
        double jumpS = firstAfter.Start.S - lastBefore.EndS;
        double changeS = Math.Floor(lastBefore.EndS / HourS) * HourS;
        if (changeS <= lastBefore.Start.S)
        {
            return ([.. stages, .. wakes], false);
        }

        TrackerTime Steady(TrackerTime time, double afterS) => time.S >= changeS || time.S < afterS ? time.Plus(-jumpS) : time;
        return ([.. InOrder(stages, Steady), .. InOrder(wakes, Steady)], true);
    }

    private static List<(StageSample, StageSample)> Jumps(List<StageSample> rows) =>
        [.. rows.Zip(rows.Skip(1)).Where(pair => pair.Second.Start.S != pair.First.EndS)];

    private static IEnumerable<StageSample> InOrder(List<StageSample> rows, Func<TrackerTime, double, TrackerTime> place)
    {
        double afterS = double.MinValue;
        foreach (var row in rows)
        {
            var placed = row with { Start = place(row.Start, afterS) };
            afterS = placed.EndS;
            yield return placed;
        }
    }
}
