namespace SleepBench.Recordings;

/// <summary>The measures that a source states for one whole night, when it gives no epochs. Null is one that it does not state.</summary>
internal sealed record SleepTotals
{
    public required double TotalSleepMin { get; init; }

    public double? TimeInBedMin { get; init; }

    public double? EfficiencyPercent { get; init; }

    public double? LatencyMin { get; init; }

    public double? WasoMin { get; init; }

    public double? RemLatencyMin { get; init; }

    public double? LightMin { get; init; }

    public double? DeepMin { get; init; }

    public double? RemMin { get; init; }

    public int? Awakenings { get; init; }

    public double?[] InOrder =>
        [TotalSleepMin, TimeInBedMin, EfficiencyPercent, LatencyMin, WasoMin, RemLatencyMin, LightMin, DeepMin, RemMin, Awakenings];
}
