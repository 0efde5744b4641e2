using SleepBench.Recordings.Settings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>One subject's traits: pinned by the scenario, or drawn around the profile's norms.</summary>
internal sealed class Person(World world, SleeperSettings settings)
{
    // An SD of about 3 events an hour at an AHI of 10, and 6 at 40.
    private const double UsualNightSd = 0.5;

    private static readonly ProfileNorms Adult = new();
    private static readonly ProfileNorms Older = ProfileNorms.Of(Profile.OlderAdult);
    private readonly ProfileNorms norms = ProfileNorms.Of(settings.Profile);
    private readonly double?[] vitals = new double?[settings.Vitals.Count];

    public SleeperSettings Settings => settings;

    public double AgeYears => settings.AgeYears ?? norms.AgeYears;

    public double BedtimeH => settings.Bedtime?.ToTimeSpan().TotalHours ?? (norms.BedtimeH + (0.7 * world.Trait("bedtime")));

    public double TimeInBedH => settings.TimeInBed?.TotalHours ?? (norms.TimeInBedH + (0.6 * world.Trait("time-in-bed")));

    /// <summary>A factor on the time that sleep pressure takes to fall. A short time in bed does not shorten it.</summary>
    public double SleepNeed => Math.Max(1, norms.TimeInBedH / Adult.TimeInBedH) * (1 + (0.04 * world.Trait("time-in-bed")));

    /// <summary>The body clock follows the habit of bedtime, though not exactly.</summary>
    public double CircadianPhaseH =>
        settings.CircadianPhaseH ?? ((norms.Adaptation * Math.IEEERemainder(BedtimeH - Adult.BedtimeH, 24)) + (0.5 * world.Trait("phase")));

    public double Fragmentation => settings.Fragmentation ?? Of(SleepTrait.Fragmentation, norms.Fragmentation);

    public double Sleepiness => Of(SleepTrait.Sleepiness, norms.Sleepiness);

    public double Deep => Of(SleepTrait.Deep, norms.Deep);

    public double Rem => Of(SleepTrait.Rem, norms.Rem);

    public SleepCoefficients SleepModel =>
        settings.SleepModel with
        {
            ReturnsPerHour = settings.SleepModel.ReturnsPerHour * Of(SleepTrait.Returning),
            ReturnDecay = settings.SleepModel.ReturnDecay * Of(SleepTrait.ReturnDecay),
            WakeMargin = settings.SleepModel.WakeMargin * Of(SleepTrait.EarlyWaking),
            Instability = settings.SleepModel.Instability * Of(SleepTrait.Instability),
        };

    public StageCoefficients StageModel =>
        settings.StageModel with
        {
            NremMin = settings.StageModel.NremMin * Of(SleepTrait.Cycle),
            DescentMin = settings.StageModel.DescentMin * Of(SleepTrait.Descent),
            DeepDecline = settings.StageModel.DeepDecline * Of(SleepTrait.DeepDecline),
            RemGrowth = settings.StageModel.RemGrowth * Of(SleepTrait.RemGrowth),
            RemBreaksPerHour = settings.StageModel.RemBreaksPerHour * Of(SleepTrait.RemBreaks),
            FirstRemSkipped = settings.StageModel.FirstRemSkipped * Of(SleepTrait.RemSkipping),
        };

    public double HeartRateBpm => settings.HeartRateBpm ?? Spread("heart-rate", norms.HeartRateBpm, 0.11);

    public double HeartVariability => settings.HeartVariability ?? Spread("heart-variability", Aged(one => one.HeartVariability), 0.3);

    public double EctopicsPerHour => settings.EctopicsPerHour ?? Spread("ectopics", Aged(one => one.EctopicsPerHour), 1.1);

    public double BreathingRateBpm => settings.BreathingRateBpm ?? Spread("breathing-rate", norms.BreathingRateBpm, 0.13);

    /// <summary>The person's usual AHI.</summary>
    public double UsualAhi =>
        settings switch
        {
            { AhiRange: [var from, var to] } => world.TraitStream("ahi-range").Uniform(from, to),
            { Ahi: { } pinned, AhiSpread: null } => pinned,
            _ => Math.Min(100, Spread("ahi", settings.Ahi ?? norms.Ahi, settings.AhiSpread ?? 0.5)),
        };

    /// <summary>This night's. Square roots make mild cases vary by the largest share, and severe ones by the most events.</summary>
    public double Ahi =>
        (settings.AhiNightSd ?? (settings.AhiRange is null ? 0 : UsualNightSd)) is var sd and > 0
            ? Math.Min(100, Math.Pow(Math.Max(0, world.Stream("ahi-tonight").Gaussian(Math.Sqrt(UsualAhi), sd)), 2))
            : UsualAhi;

    public double HypopneaShare => settings.HypopneaShare ?? (0.5 + (0.15 * world.Trait("hypopneas")));

    public double CentralShare => settings.CentralShare ?? Spread("central", 0.1, 0.7);

    public double Snoring =>
        settings.Snoring ?? Logistic.Of(Math.Log(norms.Snoring / (1 - norms.Snoring)) + (1.1 * world.Trait("snoring")));

    public double ReliefAngleDeg => settings.ReliefAngleDeg ?? Spread("relief", 10, 0.45);

    public double TurnsPerHour => settings.TurnsPerHour ?? Spread("turns", norms.TurnsPerHour, 0.35);

    public double AcrossShare => settings.AcrossShare ?? 0;

    public double LegMovementsPerHour => settings.LegMovementsPerHour ?? Math.Min(100, Spread("legs", norms.LegMovementsPerHour, 0.9));

    public double CoughsPerHour => settings.CoughsPerHour ?? Spread("coughs", 0.25, 0.8);

    public double BedExitsPerNight => settings.BedExitsPerNight ?? Spread("exits", norms.BedExitsPerNight, 0.4);

    public double NapsPerDay => settings.NapsPerDay ?? Math.Min(1, Spread("naps", norms.NapsPerDay, 0.5));

    public double OffWristPerDay => settings.OffWristPerDay ?? Spread("off-wrist", 0.5, 0.5);

    public double DaytimeActivity => settings.DaytimeActivity ?? Spread("daytime-activity", norms.DaytimeActivity, 0.25);

    /// <summary>Added to the log-odds of moving.</summary>
    public double Restlessness => norms.Restlessness + (0.35 * world.Trait("restlessness"));

    /// <summary>Taken from the log-odds of moving while lying awake, which is what makes actigraphy miss wake.</summary>
    public double WakeStillness => settings.WakeStillness ?? (0.8 + (0.6 * world.Trait("wake-stillness")));

    public double LyingQuiet => norms.LyingQuiet;

    public double this[VitalTrait trait] => vitals[(int)trait] ??= settings.Vitals[trait].At(world.Trait(Words.Of(trait)));

    /// <param name="trait">Which.</param>
    /// <param name="offset">The profile's own factor. In edition 2, age and apnea have fitted ones in its place.</param>
    public double Of(SleepTrait trait, double offset = 1)
    {
        if (world.Edition == Editions.First)
        {
            return Spread(Words.Of(trait), offset, TraitSpread.FirstEditionSd(trait));
        }

        var spread = settings.Traits[trait];
        var (ofProfile, sd) = settings.Profile switch
        {
            Profile.Apnea => (Math.Exp(spread.InApnea), spread.SdInApnea),
            Profile.OlderAdult => (1, spread.Sd),
            _ => (offset, spread.Sd),
        };
        double decades = (AgeYears - ProfileNorms.AdultYears) / 10;
        return Spread(Words.Of(trait), ofProfile * Math.Exp(spread.Median + (spread.PerDecade * decades)), sd);
    }

    public double Spread(string trait, double median, double logSd) => median * Math.Exp(logSd * world.Trait(trait));

    // Another age than the profile's moves a norm as the years from the healthy adult to the older one do.
    private double Aged(Func<ProfileNorms, double> norm) =>
        norm(norms) * Math.Pow(norm(Older) / norm(Adult), (AgeYears - norms.AgeYears) / (Older.AgeYears - Adult.AgeYears));
}
