using SleepBench.Recordings;
using SleepBench.Simulator.Faults;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator;

/// <summary>Everything that decides a simulation, apart from the seed and the subject.</summary>
internal sealed record SimulationPlan(WallClock Clock, double DurationS)
{
    public int Edition { get; init; } = Editions.Newest;

    public SleeperSettings Sleeper { get; init; } = new();

    public SleeperSettings? Partner { get; init; }

    public EnvironmentSettings Environment { get; init; } = new();

    public BedSettings Bed { get; init; } = new();

    public WearableSettings Wearable { get; init; } = new();

    /// <summary>Whose traits it has; null for the subject's own.</summary>
    public string? Person { get; init; }

    /// <summary>See <see cref="Recordings.HypopneaRule"/>. Without it, every hypopnea counts.</summary>
    public int? HypopneaRule { get; init; }

    public IReadOnlyList<SensorKind> Sensors { get; init; } = [SensorKind.Wrist];

    public IReadOnlyList<Fault> Faults { get; init; } = [];

    public IReadOnlyList<ScriptedEvent> Script { get; init; } = [];

    public Replay Replay { get; init; } = new();

    /// <summary>How many people score the stages; with none, the reference has the true ones.</summary>
    public int PsgScorers { get; init; }

    /// <summary>Breaths and beats are costly and change nothing else, so they run only if this is set or a sensor feels them.</summary>
    public bool WithVitals { get; init; }
}
