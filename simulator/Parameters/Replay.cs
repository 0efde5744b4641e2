using SleepBench.Recordings;

namespace SleepBench.Simulator.Parameters;

/// <summary>Real layers that take the place of their models, in seconds from the start of the run.</summary>
internal sealed record Replay(Hypnogram? Hypnogram = null, IReadOnlyList<double>? BeatsS = null, IReadOnlyList<Breath>? Breaths = null)
{
    /// <summary>Real beats and breaths bring their own apneas, which nobody has labelled.</summary>
    public bool HasVitals => BeatsS is not null || Breaths is not null;

    public bool IsUsed => HasVitals || Hypnogram is not null;

    /// <summary>When the first of its layers runs out.</summary>
    public double EndS => new[] { Hypnogram?.Extent.EndS, BeatsS?[^1], Breaths?[^1].EndS }.Min() ?? double.PositiveInfinity;
}
