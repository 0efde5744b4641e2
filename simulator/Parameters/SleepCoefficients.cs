using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

/// <summary>
/// P_sleep = σ(α0 + αA·A + αL·L + αS·S + αR·R + αF·F) · C, and the hazards that it drives. The pressure figures are those of the
/// two-process model (Daan, Beersma and Borbély 1984); the rest are our own choices.
/// </summary>
internal sealed record SleepCoefficients
{
    [Setting("α0, the log-odds of sleep in a dark, quiet room.", -20, 20)]
    public double Intercept { get; init; } = 2.5;

    [Setting("αA, for recent movement from 0 to 1.", -20, 20)]
    public double Activity { get; init; } = -1.5;

    [Setting("αL, for each lux.", -1, 1)]
    public double Light { get; init; } = -0.012;

    [Setting("αS, for each dB above 30.", -2, 2)]
    public double Sound { get; init; } = -0.11;

    [Setting("αR, for stress from 0 to 1.", -20, 20)]
    public double Stress { get; init; } = -2.5;

    [Setting("αF, for fatigue from the day's activity, from 0 to 1.", -20, 20)]
    public double Fatigue { get; init; } = 1;

    [Setting("The hazard of falling asleep when P_sleep is 1 and pressure is high.", 0, 600)]
    public double OnsetsPerHour { get; init; } = 12;

    [Setting("The hazard of waking in a dark, quiet room.", 0, 60)]
    public double AwakeningsPerHour { get; init; } = 2.2;

    [Setting("The further hazard of falling asleep again one epoch after waking.", 0, 2000)]
    public double ReturnsPerHour { get; init; } = 90;

    [Setting("The power of the time awake by which that falls.", 0.1, 4)]
    public double ReturnDecay { get; init; } = 0.972;

    [Setting("How strongly arousals gather into restless spells, in log units.", 0, 2)]
    public double Instability { get; init; } = 0.309;

    [Setting("The time constant with which sleep pressure builds while awake.", 3600, 360_000)]
    public TimeSpan PressureRise { get; init; } = TimeSpan.FromHours(18.2);

    [Setting("The time constant with which it falls in sleep.", 3600, 360_000)]
    public TimeSpan PressureFall { get; init; } = TimeSpan.FromHours(4.2);

    [Setting("The mean pressure at which sleep is due.", 0.4, 0.95)]
    public double SleepThreshold { get; init; } = 0.67;

    [Setting("The mean pressure at which sleep is over.", 0.01, 0.35)]
    public double WakeThreshold { get; init; } = 0.17;

    [Setting("How far above that threshold, as a share of the gap between the two, people tend to wake for good.", 0, 0.3)]
    public double WakeMargin { get; init; } = 0.108;

    [Setting("How far the body clock moves both thresholds.", 0, 0.3)]
    public double CircadianAmplitude { get; init; } = 0.12;
}
