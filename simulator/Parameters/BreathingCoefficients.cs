using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

internal sealed record BreathingCoefficients
{
    [Setting("The coefficient of variation of the breath in N2 sleep.", 0, 0.4)]
    public double Irregularity { get; init; } = 0.156;

    [Setting("The SD of the rate's drift over minutes, as a share of it.", 0, 0.3)]
    public double Drift { get; init; } = 0.05;
}
