using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

/// <summary>The parts of the variation in the beat interval. Each is an SD, as a share of the interval, in N2 sleep.</summary>
internal sealed record HeartCoefficients
{
    [Setting("Respiratory sinus arrhythmia.", 0, 0.2)]
    public double Respiratory { get; init; } = 0.03;

    [Setting("The 0.1 Hz rhythm.", 0, 0.2)]
    public double Baroreflex { get; init; } = 0.0254;

    [Setting("Slow variation over seconds to minutes.", 0, 0.2)]
    public double Slow { get; init; } = 0.0486;

    [Setting("Drift over tens of minutes.", 0, 0.2)]
    public double Drift { get; init; } = 0.04;

    [Setting("Beat-to-beat noise.", 0, 0.2)]
    public double Jitter { get; init; } = 0.0102;

    [Setting("How much the sizes of the rhythms wander regardless of stage, in log units.", 0, 1)]
    public double Unsteadiness { get; init; } = 0.56;

    [Setting("A factor on every difference between stages; 0 hides the stage altogether.", 0, 3)]
    public double StageEffect { get; init; } = 1;
}
