using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>A measure of a night on which two scorings can be compared.</summary>
internal sealed record SleepMeasure(string Name, string Title, string Unit, Func<SleepSummary, double?> Read)
{
    public static SleepMeasure TotalSleep { get; } = new("tst", "Total sleep time", "min", night => night.TotalSleepMin);

    public static IReadOnlyList<SleepMeasure> All { get; } =
    [
        TotalSleep,
        new("sleep_efficiency", "Sleep efficiency", "points", night => night.EfficiencyPercent),
        new("sleep_latency", "Sleep latency", "min", night => night.LatencyMin),
        new("waso", "Wake after sleep onset", "min", night => night.WasoMin),
        new("rem_latency", "REM latency from sleep onset", "min", night => night.RemLatencyMin),
        new("light_time", "Light sleep", "min", night => night.LightMin),
        new("deep_time", "Deep sleep", "min", night => night.DeepMin),
        new("rem_time", "REM sleep", "min", night => night.RemMin),
        new("light_share", "Light sleep, share of sleep", "points", night => night.PercentOfSleep(night.LightMin)),
        new("deep_share", "Deep sleep, share of sleep", "points", night => night.PercentOfSleep(night.DeepMin)),
        new("rem_share", "REM sleep, share of sleep", "points", night => night.PercentOfSleep(night.RemMin)),
    ];

    /// <summary>Measures that gates can name, beyond the set of Menghini et al. that a study tabulates.</summary>
    public static IReadOnlyList<SleepMeasure> OfTiming { get; } =
    [
        new("awakenings", "Awakenings", "a night", night => night.Awakenings),
        new("sleep_onset", "Time of sleep onset", "min", night => night.OnsetMin) { IsAMoment = true },
        new("final_waking", "Time of the final waking", "min", night => night.WakingMin) { IsAMoment = true },
    ];

    /// <summary>Those that a study tabulates.</summary>
    public static IReadOnlyList<SleepMeasure> OfAStudy { get; } = [.. All, OfTiming[0]];

    /// <summary>Whether its value is a time, in minutes from the start of the night.</summary>
    public bool IsAMoment { get; private init; }

    /// <summary>The agreement on each measure that some night has from both sides.</summary>
    public static OrderedDictionary<string, BlandAltman> Agreement(IReadOnlyList<(string Subject, NightComparison Night)> nights) =>
        new(
            All.Select(measure =>
                    KeyValuePair.Create(
                        measure.Name,
                        new BlandAltman([.. nights.SelectMany(entry => measure.Pair(entry.Subject, entry.Night))])
                    )
                )
                .Where(entry => entry.Value.N > 0)
        );

    /// <summary>The night's two values, or nothing if either is undefined.</summary>
    public IEnumerable<ValuePair> Pair(string subject, NightComparison night) =>
        night.Reference.TimeInBedMin > 0 && Read(night.Reference) is { } reference && Read(night.Predicted) is { } predicted
            ? [new ValuePair(subject, reference, predicted)]
            : [];
}
