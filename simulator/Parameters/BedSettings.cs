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

    [Setting("Whether a person's nights are in one bed, on dates that follow each other. Without it, each night draws its own bed.")]
    public bool SameEachNight { get; init; }

    [Setting("In that bed, how far the beat's shape, size and noise stray from night to night.", 0, 0.5)]
    public double NightlySpread { get; init; } = 0.15;

    [Setting("What happens to that bed's piezo as the nights go by.")]
    public IReadOnlyList<SensorChange> Changes { get; init; } = [];

    /// <summary>Which of a person's nights in the same bed this is, from 1.</summary>
    public int Night { get; init; } = 1;
}
