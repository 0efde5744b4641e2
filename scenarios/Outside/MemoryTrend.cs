namespace SleepBench.Scenarios.Outside;

/// <summary>A live program's memory as the recording goes on, which shows a leak with no baseline to compare.</summary>
internal sealed class MemoryTrend
{
    private const double EveryS = 60;

    // Buffers fill, and runtimes warm up.
    private const double SettlingShare = 0.25;

    private readonly List<(double TimeS, double Mb)> readings = [];
    private double dueS;

    /// <summary>Null if the recording was too short to tell.</summary>
    public double? GrowthMbPerHour =>
        readings is [.., var last] && readings.Find(one => one.TimeS >= SettlingShare * last.TimeS) is var first && first.TimeS < last.TimeS
            ? Math.Max(0, last.Mb - first.Mb) * 3600 / (last.TimeS - first.TimeS)
            : null;

    public void Note(double timeS, UsageMeter meter, bool isLast = false)
    {
        if (isLast || timeS >= dueS)
        {
            dueS = timeS + EveryS;
            readings.AddRange(meter.Read() is { } mb ? [(timeS, mb)] : []);
        }
    }
}
