namespace SleepBench.Scenarios.Outside;

/// <summary>A live program's memory as the recording goes on, which shows a leak with no baseline to compare.</summary>
internal sealed class MemoryTrend
{
    private const double EveryS = 60;

    // Buffers fill, and runtimes warm up.
    private const double SettlingShare = 0.25;

    private readonly List<(double TimeS, double Mb)> readings = [];
    private double dueS;

    /// <summary>
    /// Its steepest rise, taken over half of the time at least. From end to end, one large release would hide a leak. Null if the recording
    /// was too short to tell.
    /// </summary>
    public double? GrowthMbPerHour
    {
        get
        {
            var settled = readings.FindAll(one => one.TimeS >= SettlingShare * readings[^1].TimeS);
            if (settled is not [var lowest, .., var last] || last.TimeS <= lowest.TimeS)
            {
                return null;
            }

            var (shortestS, steepest) = ((last.TimeS - lowest.TimeS) / 2, 0.0);
            foreach (var one in settled)
            {
                lowest = one.Mb < lowest.Mb ? one : lowest;
                steepest = Math.Max(steepest, (one.Mb - lowest.Mb) / Math.Max(shortestS, one.TimeS - lowest.TimeS));
            }

            return 3600 * steepest;
        }
    }

    public void Note(double timeS, UsageMeter meter, bool isLast = false)
    {
        if (isLast || timeS >= dueS)
        {
            dueS = timeS + EveryS;
            readings.AddRange(meter.Read() is { } mb ? [(timeS, mb)] : []);
        }
    }
}
