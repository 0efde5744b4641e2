namespace SleepBench.Simulator.Parameters;

internal enum Profile
{
    HealthyAdult,
    Child,
    OlderAdult,
    Insomnia,
    Apnea,
    ShiftWorker,
}

/// <summary>The middle of a profile, around which its people are drawn. Factors are relative to the healthy adult.</summary>
internal sealed record ProfileNorms
{
    public const double AdultYears = 35;

    /// <summary>The age that its sleep is drawn for. Only adults' ages are fitted, so a child has offsets from the adult.</summary>
    public double AgeYears { get; init; } = AdultYears;

    public double BedtimeH { get; init; } = 23;

    public double TimeInBedH { get; init; } = 8.2;

    /// <summary>How far the body clock has followed the habit of bedtime.</summary>
    public double Adaptation { get; init; } = 1;

    public double Fragmentation { get; init; } = 1;

    /// <summary>A factor on the hazard of falling asleep once properly awake.</summary>
    public double Sleepiness { get; init; } = 1;

    public double Deep { get; init; } = 1;

    public double Rem { get; init; } = 1;

    public double HeartRateBpm { get; init; } = 63;

    public double HeartVariability { get; init; } = 1;

    public double EctopicsPerHour { get; init; } = 1;

    public double BreathingRateBpm { get; init; } = 15;

    public double Ahi { get; init; } = 1.5;

    public double Snoring { get; init; } = 0.05;

    public double TurnsPerHour { get; init; } = 2.2;

    public double LegMovementsPerHour { get; init; } = 2;

    public double BedExitsPerNight { get; init; } = 0.3;

    public double NapsPerDay { get; init; } = 0.12;

    /// <summary>Added to the log-odds of moving.</summary>
    public double Restlessness { get; init; }

    /// <summary>Taken from the log-odds of moving while lying awake, from edition 2 on.</summary>
    public double LyingQuiet { get; init; } = 0.3;

    public double DaytimeActivity { get; init; } = 1;

    public static ProfileNorms Of(Profile profile) =>
        profile switch
        {
            Profile.Child => new()
            {
                BedtimeH = 21.5,
                TimeInBedH = 9.6,
                Fragmentation = 0.7,
                Deep = 1.6,
                Rem = 1.1,
                HeartRateBpm = 73,
                HeartVariability = 1.4,
                BreathingRateBpm = 18,
                Ahi = 0.5,
                Snoring = 0.02,
                TurnsPerHour = 4,
                BedExitsPerNight = 0.15,
                Restlessness = 0.65,
                DaytimeActivity = 1.25,
            },
            Profile.OlderAdult => new()
            {
                AgeYears = 68,
                BedtimeH = 22.4,
                Fragmentation = 1.5,
                Sleepiness = 0.65,
                Deep = 0.55,
                Rem = 0.85,
                HeartVariability = 0.55,
                EctopicsPerHour = 12,
                Ahi = 6,
                Snoring = 0.15,
                TurnsPerHour = 1.6,
                LegMovementsPerHour = 10,
                BedExitsPerNight = 1.4,
                NapsPerDay = 0.45,
                DaytimeActivity = 0.7,
            },
            Profile.Insomnia => new()
            {
                TimeInBedH = 8.5,
                Fragmentation = 1.5,
                Sleepiness = 0.3,
                LyingQuiet = 1.1,
                Deep = 0.75,
                HeartRateBpm = 67,
                HeartVariability = 0.85,
                BedExitsPerNight = 0.8,
            },
            Profile.Apnea => new()
            {
                AgeYears = 45,
                Sleepiness = 0.7,
                Deep = 0.7,
                Rem = 0.85,
                HeartRateBpm = 71,
                HeartVariability = 0.7,
                EctopicsPerHour = 6,
                Ahi = 28,
                Snoring = 0.55,
                BedExitsPerNight = 1,
                NapsPerDay = 0.3,
            },
            Profile.ShiftWorker => new()
            {
                BedtimeH = 8.25,
                TimeInBedH = 7,
                Adaptation = 0.45,
                Fragmentation = 1.1,
                NapsPerDay = 0.35,
            },
            _ => new(),
        };
}
