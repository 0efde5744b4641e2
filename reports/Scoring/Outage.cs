using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>
/// A stretch of scorable time in which the detector gave nothing. Time that the reference lacks neither adds to it nor ends it.
/// </summary>
internal readonly record struct Outage(double StartS, double DurationS)
{
    /// <param name="rows">All that could be scored, in order.</param>
    /// <param name="window">Only time inside this counts.</param>
    public static Outage Longest(IEnumerable<(Interval Time, bool IsScored)> rows, TimeSet window)
    {
        Outage longest = default;
        Outage open = default;
        foreach (var (time, isScored) in rows)
        {
            open = isScored ? default : new Outage(open.DurationS > 0 ? open.StartS : time.StartS, open.DurationS + window.CoveredS(time));
            longest = open.DurationS > longest.DurationS ? open : longest;
        }

        return longest;
    }
}
