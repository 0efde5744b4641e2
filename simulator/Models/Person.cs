using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>One subject's traits: pinned by the scenario, or drawn around the profile's norms.</summary>
internal sealed class Person(World world, SleeperSettings settings)
{
    private static readonly ProfileNorms Adult = new();
    private readonly ProfileNorms norms = ProfileNorms.Of(settings.Profile);

    public SleeperSettings Settings => settings;

    public double BedtimeH => settings.Bedtime?.ToTimeSpan().TotalHours ?? (norms.BedtimeH + (0.7 * world.Trait("bedtime")));

    public double TimeInBedH => settings.TimeInBed?.TotalHours ?? (norms.TimeInBedH + (0.6 * world.Trait("time-in-bed")));

    /// <summary>A factor on the time that sleep pressure takes to fall. A short time in bed does not shorten it.</summary>
    public double SleepNeed => Math.Max(1, norms.TimeInBedH / Adult.TimeInBedH) * (1 + (0.04 * world.Trait("time-in-bed")));

    /// <summary>The body clock follows the habit of bedtime, though not exactly.</summary>
    public double CircadianPhaseH =>
        settings.CircadianPhaseH ?? ((norms.Adaptation * Math.IEEERemainder(BedtimeH - Adult.BedtimeH, 24)) + (0.5 * world.Trait("phase")));

    public double Fragmentation => settings.Fragmentation ?? Spread("fragmentation", norms.Fragmentation, 0.35);

    public double Sleepiness => Spread("sleepiness", norms.Sleepiness, 0.55);

    public double Deep => Spread("deep", norms.Deep, 0.45);

    public double Rem => Spread("rem", norms.Rem, 0.33);

    public double CycleLength => Spread("cycle", 1, 0.14);

    public double Flicker => Spread("flicker", 1, 0.4);

    public double LightSleep => Spread("n1", 1, 0.45);

    public double HeartRateBpm => settings.HeartRateBpm ?? Spread("heart-rate", norms.HeartRateBpm, 0.11);

    public double HeartVariability => settings.HeartVariability ?? Spread("heart-variability", norms.HeartVariability, 0.3);

    public double EctopicsPerHour => settings.EctopicsPerHour ?? Spread("ectopics", norms.EctopicsPerHour, 1.1);

    public double BreathingRateBpm => settings.BreathingRateBpm ?? Spread("breathing-rate", norms.BreathingRateBpm, 0.13);

    public double Ahi =>
        settings is { Ahi: { } pinned, AhiSpread: null }
            ? pinned
            : Math.Min(100, Spread("ahi", settings.Ahi ?? norms.Ahi, settings.AhiSpread ?? 0.5));

    public double HypopneaShare => settings.HypopneaShare ?? (0.5 + (0.15 * world.Trait("hypopneas")));

    public double CentralShare => settings.CentralShare ?? Spread("central", 0.1, 0.7);

    public double Snoring =>
        settings.Snoring ?? Logistic.Of(Math.Log(norms.Snoring / (1 - norms.Snoring)) + (1.1 * world.Trait("snoring")));

    public double ReliefAngleDeg => settings.ReliefAngleDeg ?? Spread("relief", 10, 0.45);

    public double TurnsPerHour => settings.TurnsPerHour ?? Spread("turns", norms.TurnsPerHour, 0.35);

    public double LegMovementsPerHour => settings.LegMovementsPerHour ?? Math.Min(100, Spread("legs", norms.LegMovementsPerHour, 0.9));

    public double CoughsPerHour => settings.CoughsPerHour ?? Spread("coughs", 0.25, 0.8);

    public double BedExitsPerNight => settings.BedExitsPerNight ?? Spread("exits", norms.BedExitsPerNight, 0.4);

    public double NapsPerDay => settings.NapsPerDay ?? Math.Min(1, Spread("naps", norms.NapsPerDay, 0.5));

    public double OffWristPerDay => settings.OffWristPerDay ?? Spread("off-wrist", 0.5, 0.5);

    public double DaytimeActivity => settings.DaytimeActivity ?? Spread("daytime-activity", norms.DaytimeActivity, 0.25);

    /// <summary>Added to the log-odds of moving.</summary>
    public double Restlessness => norms.Restlessness + (0.35 * world.Trait("restlessness"));

    /// <summary>Taken from the log-odds of moving while lying awake, which is what makes actigraphy miss wake.</summary>
    public double WakeStillness => 0.8 + (0.6 * world.Trait("wake-stillness"));

    public double LyingQuiet => norms.LyingQuiet;

    public double Spread(string trait, double median, double logSd) => median * Math.Exp(logSd * world.Trait(trait));
}
