using SleepBench.Recordings;
using SleepBench.Simulator.Faults;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator;

/// <summary>Real layers that take the place of their models, in seconds from the start of the run.</summary>
internal sealed record Replay(Hypnogram? Hypnogram = null, IReadOnlyList<double>? BeatsS = null, IReadOnlyList<Breath>? Breaths = null)
{
    /// <summary>Real beats and breaths bring their own apneas, which nobody has labelled.</summary>
    public bool HasVitals => BeatsS is not null || Breaths is not null;

    public bool IsUsed => HasVitals || Hypnogram is not null;

    /// <summary>When the first of its layers runs out.</summary>
    public double EndS => new[] { Hypnogram?.Extent.EndS, BeatsS?[^1], Breaths?[^1].EndS }.Min() ?? double.PositiveInfinity;
}

/// <summary>Everything that decides a simulation, apart from the seed and the subject.</summary>
internal sealed record SimulationPlan(WallClock Clock, double DurationS)
{
    public SleeperSettings Sleeper { get; init; } = new();

    public SleeperSettings? Partner { get; init; }

    public EnvironmentSettings Environment { get; init; } = new();

    public BedSettings Bed { get; init; } = new();

    public IReadOnlyList<SensorKind> Sensors { get; init; } = [SensorKind.Wrist];

    public IReadOnlyList<Fault> Faults { get; init; } = [];

    public IReadOnlyList<ScriptedEvent> Script { get; init; } = [];

    public Replay Replay { get; init; } = new();

    /// <summary>Breaths and beats are costly and change nothing else, so they run only if this is set or a sensor feels them.</summary>
    public bool WithVitals { get; init; }
}
