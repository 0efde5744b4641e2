using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

/// <summary>
/// P_move = σ(β0 + βL·L + βS·S + βR·R + β_sleep·asleep), the chance of a movement in an epoch. By default a calm sleeper in a quiet
/// room has 0.1 at 5 lux and 0.4 at 200 lux.
/// </summary>
internal sealed record MovementCoefficients
{
    [Setting("β0, the log-odds of moving while awake in bed.", -20, 20)]
    public double Intercept { get; init; }

    [Setting("βL, for each lux.", -1, 1)]
    public double Light { get; init; } = 0.0091885;

    [Setting("βS, for each dB above 30.", -2, 2)]
    public double Sound { get; init; } = 0.05;

    [Setting("βR, for stress from 0 to 1.", -20, 20)]
    public double Stress { get; init; } = 1;

    [Setting("β_sleep, added while asleep.", -20, 20)]
    public double Asleep { get; init; } = -2.243167;

    [Setting("The share of stirs in bed that bring the arm to a new angle.", 0, 1)]
    public double ArmShift { get; init; } = 0.6;
}
