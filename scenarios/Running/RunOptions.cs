using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios;

/// <summary>How to run scenarios. Only the seed affects the results.</summary>
public sealed record RunOptions
{
    /// <summary>Replaces every scenario's seed.</summary>
    public long? Seed { get; init; }

    /// <summary>How many recordings to work on at once.</summary>
    public int Jobs { get; init; } = Environment.ProcessorCount;

    /// <summary>A hub that takes a detector's place.</summary>
    internal Hil.RigSettings? Rig { get; init; }

    /// <summary>The run's folder, for what outside programs print.</summary>
    internal string? Output { get; init; }

    internal ICheckpoints? Checkpoints { get; init; }

    /// <summary>Whether each recording's exam and findings stay in memory, to be scored again.</summary>
    internal bool KeepsFindings { get; init; }

    internal Reports.Keep Keep { get; init; }

    /// <summary>An earlier run's folder or results, over whose errors a failed gate's cause is sought.</summary>
    internal string? BaselinePath { get; init; }

    internal Outside.SignalCache? Cache { get; init; }

    internal Shard? Shard { get; init; }

    internal Running.ICluster? Cluster { get; init; }

    /// <summary>Called after each recording, one call at a time.</summary>
    internal Action<RunProgress>? Progress { get; init; }
}

/// <summary>A finished recording. The total is null while files of unknown length are being read.</summary>
internal sealed record RunProgress(string Scenario, string Recording, int Done, int? Total, int Reused = 0);
