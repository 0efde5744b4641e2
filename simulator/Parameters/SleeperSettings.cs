using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

internal enum Profile
{
    HealthyAdult,
}

internal enum Schedule
{
    Auto,
    InBed,
    Daily,
}

/// <summary>Who is simulated. A trait that is given is pinned; the rest are drawn for each subject from the profile.</summary>
internal sealed record SleeperSettings
{
    [Setting("The kind of person.")]
    public Profile Profile { get; init; } = Profile.HealthyAdult;

    [Setting("In bed throughout, as in a laboratory, or living by a daily routine. Auto is in bed for runs of up to 12 hours with no bedtime.")]
    public Schedule Schedule { get; init; } = Schedule.Auto;

    [Setting("The usual local time of lights-off, such as 22:30.")]
    public TimeOnly? Bedtime { get; init; }

    [Setting("The usual time from lights-off to getting up.", 3600, 16 * 3600)]
    public TimeSpan? TimeInBed { get; init; }

    [Setting("Hours by which the body clock is late (positive) or early.", -12, 12)]
    public double? CircadianPhaseH { get; init; }

    [Setting("A factor on the chance of waking; 1 is usual.", 0, 20)]
    public double? Fragmentation { get; init; }

    [Setting("A factor on the strength of daytime movement; 1 is usual.", 0.05, 10)]
    public double? DaytimeActivity { get; init; }

    [Setting("The coefficients of the sleep model.")]
    public SleepCoefficients SleepModel { get; init; } = new();

    [Setting("The coefficients of the movement model.")]
    public MovementCoefficients MovementModel { get; init; } = new();
}
