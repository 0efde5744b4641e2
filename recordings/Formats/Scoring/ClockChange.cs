using SleepBench.Recordings.Formats.Wrist;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// A change to or from summer time, in a scoring whose times have no UTC offset. The epochs show it, and a time zone cannot: some programs
/// follow the wall clock, and others count on from the start.
/// </summary>
/// <param name="AtS">When the clock jumps, as the rows write it.</param>
/// <param name="StepS">By how much: an hour on, or back.</param>
internal sealed record ClockChange(double AtS, double StepS)
{
    private const double HourS = 3600;
    private const double LatestHour = 4;
    private const double LongestEpochS = 60;

    // An event may be listed after an epoch that starts later.
    private const double DisorderS = 120;

    public string Warning =>
        $"its epochs jump an hour {(StepS > 0 ? "on" : "back")} in the small hours, which is taken for a change of the clocks";

    /// <summary>A jump of exactly an hour from one epoch to the next, at a whole hour of the night; null if there is none.</summary>
    /// <param name="rows">In the file's order.</param>
    /// <param name="originS">The time of day of their second 0.</param>
    /// <param name="options">With the user's labels.</param>
    public static ClockChange? In(IEnumerable<Annotation> rows, double originS, ReadOptions options)
    {
        var labels = new StageLabels(options.Labels);
        var epochs = rows.Where(row => row.DurationS is > 0 and <= LongestEpochS && ScoringWords.StageOf(row.Text, labels) is not null)
            .ToList();
        return (
            from pair in epochs.Zip(epochs.Skip(1))
            let endS = pair.First.StartS + pair.First.DurationS
            let stepS = Math.Round(pair.Second.StartS - endS)
            let ofDayS = (originS + endS) % DeviceClock.DayS
            where Math.Abs(stepS) == HourS && ofDayS % HourS < pair.First.DurationS && Math.Floor(ofDayS / HourS) <= LatestHour
            select new ClockChange(endS, stepS)
        ).FirstOrDefault();
    }

    /// <summary>The rows in time as it passed. The hour that autumn repeats is its first pass until the rows turn back.</summary>
    public IEnumerable<Annotation> Undo(IEnumerable<Annotation> rows)
    {
        var (isAfter, previousS) = (false, double.NegativeInfinity);
        foreach (var row in rows)
        {
            bool isRepeated = StepS < 0 && row.StartS >= AtS + StepS - LongestEpochS && row.StartS < AtS;
            isAfter = isRepeated ? isAfter || row.StartS < previousS - DisorderS : row.StartS >= AtS;
            previousS = row.StartS;

            // A length that was worked out from two times has the jump in it.
            bool spansIt = !isAfter && row.StartS > AtS - DisorderS && row.DurationS > HourS;
            yield return row with
            {
                StartS = isAfter ? row.StartS - StepS : row.StartS,
                DurationS = spansIt ? (row.DurationS - StepS) % DeviceClock.DayS : row.DurationS,
            };
        }
    }
}
