using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

/// <summary>The episodes of a sleep cycle and the brief changes within them. Lengths are medians, in minutes of sleep.</summary>
internal sealed record StageCoefficients
{
    [Setting("The NREM part of a cycle.", 20, 200)]
    public double NremMin { get; init; } = 62;

    [Setting("Light sleep before the night's first deep sleep; later cycles take longer.", 1, 60)]
    public double DescentMin { get; init; } = 11;

    [Setting("An episode of deep sleep under full sleep pressure.", 0, 120)]
    public double DeepMin { get; init; } = 37;

    [Setting("How steeply deep sleep shrinks as the pressure falls.", 0, 4)]
    public double DeepDecline { get; init; } = 0.8;

    [Setting("An episode of REM sleep in the middle of the night.", 0, 90)]
    public double RemMin { get; init; } = 26;

    [Setting("How much longer REM episodes grow as the night goes on, in log units.", 0, 3)]
    public double RemGrowth { get; init; } = 1.96;

    [Setting("The chance that the first cycle has no REM.", 0, 1)]
    public double FirstRemSkipped { get; init; } = 0.6;

    [Setting("The chance in each epoch of slipping between N2 and N3 at the edges of deep sleep.", 0, 0.9)]
    public double DeepFlicker { get; init; } = 0.214;

    [Setting("Breaks of light sleep for each hour of REM.", 0, 30)]
    public double RemBreaksPerHour { get; init; } = 1.69;

    [Setting("Arousals into N1 for each hour of N2.", 0, 30)]
    public double ArousalsPerHour { get; init; } = 1.6;
}
