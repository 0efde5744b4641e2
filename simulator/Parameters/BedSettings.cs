using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

internal enum Polarity
{
    Random,
    Normal,
    Inverted,
}

internal sealed record BedSettings
{
    [Setting("The sleeper's side. A partner takes the other.")]
    public Side Side { get; init; } = Side.Left;

    [Setting("The angle of the head of the bed at the start.", 0, 60)]
    public double AngleDeg { get; init; }

    [Setting("The piezo's sample rate.", 50, 1000)]
    public double PiezoRateHz { get; init; } = 500;

    [Setting(
        "How clearly beats show, from 0 (correlation 0.4 with their template) to 1 (0.99). Without it, people are drawn around 0.5.",
        0,
        1
    )]
    public double? Quality { get; init; }

    [Setting("The sign of the piezo signal.")]
    public Polarity Polarity { get; init; } = Polarity.Random;

    [Setting("How much of a sleeper reaches the other side's piezo. Without it, drawn from 0.20 to 0.35.", 0, 1)]
    public double? Coupling { get; init; }

    [Setting("How far the accelerometers are mounted from level. Without it, drawn around 8 degrees.", 0, 60)]
    public double? ImuTiltDeg { get; init; }
}
