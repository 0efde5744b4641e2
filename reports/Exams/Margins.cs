using SleepBench.Recordings.Settings;

namespace SleepBench.Reports.Exams;

/// <summary>For each sleep measure, the bias either side of 0 within which a study calls a device equivalent to the reference.</summary>
internal sealed record Margins
{
    private const double Least = 0.001;
    private const double Most = 1440;

    [Setting("For total sleep time, in minutes.", Least, Most)]
    public double? Tst { get; init; }

    [Setting("For sleep efficiency, in points.", Least, 100)]
    public double? SleepEfficiency { get; init; }

    [Setting("For sleep latency, in minutes.", Least, Most)]
    public double? SleepLatency { get; init; }

    [Setting("For wake after sleep onset, in minutes.", Least, Most)]
    public double? Waso { get; init; }

    [Setting("For REM latency, in minutes.", Least, Most)]
    public double? RemLatency { get; init; }

    [Setting("For light sleep, in minutes.", Least, Most)]
    public double? LightTime { get; init; }

    [Setting("For deep sleep, in minutes.", Least, Most)]
    public double? DeepTime { get; init; }

    [Setting("For REM sleep, in minutes.", Least, Most)]
    public double? RemTime { get; init; }

    [Setting("For the number of awakenings.", Least, Most)]
    public double? Awakenings { get; init; }

    /// <summary>Those that are stated, by the name of their measure.</summary>
    public Dictionary<string, double> Stated() =>
        new (string Measure, double? Margin)[]
        {
            ("tst", Tst),
            ("sleep_efficiency", SleepEfficiency),
            ("sleep_latency", SleepLatency),
            ("waso", Waso),
            ("rem_latency", RemLatency),
            ("light_time", LightTime),
            ("deep_time", DeepTime),
            ("rem_time", RemTime),
            ("awakenings", Awakenings),
        }
            .Where(one => one.Margin is not null)
            .ToDictionary(one => one.Measure, one => one.Margin!.Value);
}
