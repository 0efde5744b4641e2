using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Parameters;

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

    [Setting("An adult's age, which moves sleep and the heart's variability. Needs edition 2.", 18, 90)]
    public double? AgeYears { get; init; }

    [Setting(
        "In bed throughout, as in a laboratory, or living by a daily routine. "
            + "Auto is in bed for runs of up to 12 hours with no bedtime or time_in_bed."
    )]
    public Schedule Schedule { get; init; } = Schedule.Auto;

    [Setting("The usual local time of lights-off, such as 22:30.")]
    public TimeOnly? Bedtime { get; init; }

    [Setting("The usual time from lights-off to getting up.", 3600, 16 * 3600)]
    public TimeSpan? TimeInBed { get; init; }

    [Setting(
        "The time spent reading in bed before lights-off. Without it: drawn for a daily routine, and else none. Needs edition 2.",
        0,
        3 * 3600
    )]
    public TimeSpan? Reading { get; init; }

    [Setting("Hours by which the body clock is late (positive) or early.", -12, 12)]
    public double? CircadianPhaseH { get; init; }

    [Setting("A factor on the chance of waking; 1 is usual.", 0, 20)]
    public double? Fragmentation { get; init; }

    [Setting("A factor on the strength of daytime movement; 1 is usual.", 0.05, 10)]
    public double? DaytimeActivity { get; init; }

    [Setting("The chance of lying down for a nap on any day of a daily routine.", 0, 1)]
    public double? NapsPerDay { get; init; }

    [Setting("How often the watch is taken off on a day of a daily routine.", 0, 10)]
    public double? OffWristPerDay { get; init; }

    [Setting("The mean heart rate over a night.", 30, 140)]
    public double? HeartRateBpm { get; init; }

    [Setting("A factor on all heart-rate variability; 1 is usual and 0 a metronome.", 0, 4)]
    public double? HeartVariability { get; init; }

    [Setting("Premature beats, each with its pause.", 0, 600)]
    public double? EctopicsPerHour { get; init; }

    [Setting("What times the beats. Needs edition 2.")]
    public HeartRhythm HeartRhythm { get; init; }

    [Setting("Whether a beta-blocker slows the heart and blunts its surges. Needs edition 2.")]
    public bool BetaBlocker { get; init; }

    [Setting("The mean breathing rate over a night.", 5, 40)]
    public double? BreathingRateBpm { get; init; }

    [Setting("Apneas and hypopneas for each hour of sleep on a flat bed.", 0, 100)]
    public double? Ahi { get; init; }

    [Setting("How widely people differ in AHI, in log units. With it, ahi is their median. Without it: 0.5, or 0 if ahi is set.", 0, 3)]
    public double? AhiSpread { get; init; }

    [Setting("In place of ahi: people are drawn evenly between two values, as in [0, 60]. Needs edition 2.", 0, 100)]
    public IReadOnlyList<double>? AhiRange { get; init; }

    [Setting(
        "How a person's AHI varies from night to night, as the SD of its square root. Without it: 0.5 with ahi_range, else 0. "
            + "Needs edition 2.",
        0,
        3
    )]
    public double? AhiNightSd { get; init; }

    [Setting("The oxygen saturation while breathing calmly asleep, in percent. Needs edition 2.", 80, 99.5)]
    public double? Spo2Baseline { get; init; }

    [Setting("A factor on how far the oxygen falls in a pause; 1 is usual, and at 0.4 it hardly does. Needs edition 2.", 0, 5)]
    public double? Desaturation { get; init; }

    [Setting("The time that the blood takes from the lungs to the finger. Needs edition 2.", 5, 60)]
    public TimeSpan? CirculationDelay { get; init; }

    [Setting("The share of the apneas and hypopneas that are hypopneas.", 0, 1)]
    public double? HypopneaShare { get; init; }

    [Setting("The share of the apneas that are central.", 0, 1)]
    public double? CentralShare { get; init; }

    [Setting("The share of sleeping breaths that are snored when supine on a flat bed; other postures have a third of it.", 0, 1)]
    public double? Snoring { get; init; }

    [Setting("The angle of the head of the bed at which snoring halves.", 1, 60)]
    public double? ReliefAngleDeg { get; init; }

    [Setting("The posture at the start.")]
    public Recordings.Posture? Posture { get; init; }

    [Setting("A factor on how far the trunk and the pillow roll from the middle of a posture; 1 is usual. Needs edition 2.", 0, 1)]
    public double Sprawl { get; init; } = 1;

    [Setting("How still someone lies while awake, taken from the log-odds of moving. Pinned, it has no spells. Needs edition 2.", -5, 10)]
    public double? WakeStillness { get; init; }

    [Setting("Changes of posture for each hour in bed.", 0, 30)]
    public double? TurnsPerHour { get; init; }

    [Setting("The share of turns that end partly on the other side. Without it: 0.1 for a partner, else 0. Needs edition 2.", 0, 1)]
    public double? AcrossShare { get; init; }

    [Setting("Periodic leg movements for each hour of sleep.", 0, 100)]
    public double? LegMovementsPerHour { get; init; }

    [Setting("Coughs for each hour in bed.", 0, 60)]
    public double? CoughsPerHour { get; init; }

    [Setting("Trips out of bed for each 8 hours between lights-off and lights-on.", 0, 12)]
    public double? BedExitsPerNight { get; init; }

    [Setting("The coefficients of sleep and wake.")]
    public SleepCoefficients SleepModel { get; init; } = new();

    [Setting("The coefficients of the stages.")]
    public StageCoefficients StageModel { get; init; } = new();

    [Setting("The coefficients of movement.")]
    public MovementCoefficients MovementModel { get; init; } = new();

    [Setting("The coefficients of the heart.")]
    public HeartCoefficients HeartModel { get; init; } = new();

    [Setting("The coefficients of breathing.")]
    public BreathingCoefficients BreathingModel { get; init; } = new();

    /// <summary>No key sets these. Only their fitting tries others.</summary>
    public IReadOnlyDictionary<SleepTrait, TraitSpread> Traits { get; init; } = TraitSpread.Fitted;

    /// <inheritdoc cref="Traits"/>
    public IReadOnlyDictionary<VitalTrait, VitalSpread> Vitals { get; init; } = VitalSpread.Fitted;
}
