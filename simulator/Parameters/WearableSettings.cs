using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

internal enum PulseSite
{
    Finger,
    Wrist,
}

/// <summary>The sensors <c>ppg</c> and <c>spo2</c>.</summary>
internal sealed record WearableSettings
{
    [Setting("Where the PPG is worn. At the wrist the pulse is fainter, and movement is stronger.")]
    public PulseSite Site { get; init; }

    [Setting("The time over which the oximeter averages. The AASM asks for 3s or less; longer hides short desaturations.", 1, 30)]
    public TimeSpan Averaging { get; init; } = TimeSpan.FromSeconds(3);

    [Setting("How often the oximeter shows a new reading.", 1, 30)]
    public TimeSpan Update { get; init; } = TimeSpan.FromSeconds(4);

    [Setting("The step to which it rounds, in points of saturation.", 0.01, 5)]
    public double Resolution { get; init; } = 1;

    [Setting("The share of strong movements in which it loses its reading. Without it, people are drawn around 0.025.", 0, 1)]
    public double? DropoutShare { get; init; }
}
