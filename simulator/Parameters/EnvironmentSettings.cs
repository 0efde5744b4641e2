using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

/// <summary>The bedroom. Each level drifts, jumps at Poisson times and is pulled back to its baseline.</summary>
internal sealed record EnvironmentSettings
{
    [Setting("Light in the bedroom.")]
    public LightSettings Light { get; init; } = new();

    [Setting("Sound in the bedroom.")]
    public SoundSettings Sound { get; init; } = new();

    [Setting("The sleeper's stress, from 0 to 1.")]
    public StressSettings Stress { get; init; } = new();
}

internal abstract record LevelSettings
{
    [Setting("The mean rate of jumps.", 0, 600)]
    public double EventsPerHour { get; init; }

    [Setting("24 factors on that rate, one for each hour of the local day from midnight.", 0, 100)]
    public IReadOnlyList<double>? HourlyFactors { get; init; }

    [Setting("The time constant of the return to the baseline.", 1, 86_400)]
    public TimeSpan Recovery { get; init; }

    public abstract (double Baseline, double DriftSd, double Jump, double Highest) Shape { get; }
}

internal sealed record LightSettings : LevelSettings
{
    public LightSettings() => (EventsPerHour, Recovery) = (0.1, TimeSpan.FromMinutes(3));

    [Setting("The level with the lights off.", 0, 10_000)]
    public double BaselineLux { get; init; } = 5;

    [Setting("The SD of the drift around it.", 0, 1000)]
    public double DriftLux { get; init; } = 1;

    [Setting("The mean size of a jump.", 0, 10_000)]
    public double JumpLux { get; init; } = 100;

    public override (double Baseline, double DriftSd, double Jump, double Highest) Shape => (BaselineLux, DriftLux, JumpLux, 20_000);
}

internal sealed record SoundSettings : LevelSettings
{
    public SoundSettings() => (EventsPerHour, Recovery) = (1, TimeSpan.FromSeconds(40));

    [Setting("The background level.", 0, 120)]
    public double BaselineDb { get; init; } = 30;

    [Setting("The SD of the drift around it.", 0, 30)]
    public double DriftDb { get; init; } = 1.5;

    [Setting("The mean size of a jump.", 0, 90)]
    public double JumpDb { get; init; } = 20;

    public override (double Baseline, double DriftSd, double Jump, double Highest) Shape => (BaselineDb, DriftDb, JumpDb, 120);
}

internal sealed record StressSettings : LevelSettings
{
    public StressSettings() => (EventsPerHour, Recovery) = (0.1, TimeSpan.FromMinutes(45));

    [Setting("The usual level; from 0.7 it is high.", 0, 1)]
    public double Baseline { get; init; } = 0.1;

    [Setting("The SD of the drift around it.", 0, 1)]
    public double Drift { get; init; } = 0.04;

    [Setting("The mean size of a jump.", 0, 1)]
    public double Jump { get; init; } = 0.2;

    public override (double Baseline, double DriftSd, double Jump, double Highest) Shape => (Baseline, Drift, Jump, 1);
}
