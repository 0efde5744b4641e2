namespace SleepBench.Recordings;

/// <summary>The room and the sleeper at one moment of a simulation, for showing it. Posture and rates are null off the bed.</summary>
internal sealed record SleeperStatus(
    double TimeS,
    double LightLux,
    double SoundDb,
    double Stress,
    Stage Stage,
    Posture? Posture,
    double? HeartRateBpm,
    double? BreathingRateBpm,
    double CalmForS
);
