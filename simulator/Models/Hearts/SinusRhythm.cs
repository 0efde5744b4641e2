using System.Numerics;
using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>
/// The heart of edition 2. The logarithm of the rate is the person's baseline, the <see cref="AutonomicTone"/>, slow waves, the breath
/// and <see cref="HeartSurges"/>. The model is our own. Its numbers are the person's <see cref="VitalTrait"/>s.
/// </summary>
internal sealed class SinusRhythm : IHeartRhythm
{
    private const double BaroreflexMemoryS = 6;

    // The running mean of the surges and waves is taken off, so that the person's rate is the night's mean. The waves' is under 0,
    // because the heart slows down faster than it speeds up.
    private const double MeanLagS = 7200;
    private const double UsualMeanSwing = -0.01;

    // Neither a deep breath nor a slow spell swells the breath's wave without limit.
    private const double DeepestBreath = 1.3;
    private const double MostVagus = 0.5;

    // A beta-blocker slows the heart, and blunts the sympathetic half of its swings.
    private const double BlockedRateShare = 0.88;
    private const double BlockedSwingShare = 0.6;

    private readonly Sleeper sleeper;
    private readonly Person person;
    private readonly HeartCoefficients model;
    private readonly RandomStream random;
    private readonly AutonomicTone tone;
    private readonly HeartSurges surges;
    private readonly Wander seconds;
    private readonly Wander minute;
    private readonly Wander minutes;
    private readonly Wander drift;
    private readonly Wander roughness;
    private readonly Wander sympathetic;
    private readonly Wander vagal;
    private readonly double baselineBpm;
    private readonly double variability;
    private readonly double swingShare;
    private Complex baroreflex;
    private double waves;
    private double meanSwing;

    public SinusRhythm(Sleeper sleeper, Person person)
    {
        (this.sleeper, this.person, model) = (sleeper, person, person.Settings.HeartModel);
        bool isBlocked = person.Settings.BetaBlocker;
        baselineBpm = person.HeartRateBpm * (isBlocked && person.Settings.HeartRateBpm is null ? BlockedRateShare : 1);
        (variability, swingShare) = (person.HeartVariability, isBlocked ? BlockedSwingShare : 1);
        meanSwing = UsualMeanSwing * variability;
        random = sleeper.World.Stream("heart/rhythm");
        (tone, surges) = (new AutonomicTone(sleeper, person), new HeartSurges(sleeper, person));
        (seconds, minute, minutes, drift) = (new(random, 4), new(random, 25), new(random, 120), new(random, 2400));
        (sympathetic, vagal, roughness) = (new(random, 200), new(random, 400), new(random, 2));
    }

    public double NextS(double intervalS)
    {
        tone.Advance(intervalS);
        double pull = (variability * Waves(intervalS)) - waves;
        waves += pull * (1 - Math.Exp(-intervalS / person[pull > 0 ? VitalTrait.SpeedingLagS : VitalTrait.SlowingLagS]));
        double surge = surges.Now() * (1 + (0.2 * roughness.Advance(intervalS)));
        meanSwing += (surge + waves - meanSwing) * intervalS / MeanLagS;
        double drifted = person[VitalTrait.Drift] * model.Drift * drift.Advance(intervalS);
        double level = Math.Min(1, 2 * variability) * (tone.Rate + drifted);
        double breath = person[VitalTrait.BreathWave] * model.Respiratory * Inhaled();
        double fast = variability * Vagus(intervalS, surge) * (breath + (person[VitalTrait.Jitter] * model.Jitter * random.Gaussian()));
        return 60 / Math.Clamp(baselineBpm * Math.Exp((swingShare * (level + surge + waves - meanSwing)) + fast), 25, 210);
    }

    private double Vagus(double intervalS, double surge)
    {
        var (perSurge, perWave) = sleeper.Sleep.Stage switch
        {
            Stage.Wake => (VitalTrait.VagusPerSurgeAwake, VitalTrait.VagusPerWaveAwake),
            Stage.Rem => (VitalTrait.VagusPerSurge, VitalTrait.VagusPerWaveInRem),
            _ => (VitalTrait.VagusPerSurge, VitalTrait.VagusPerWave),
        };
        double wander = person[VitalTrait.UnsteadyVagus] * model.Unsteadiness * vagal.Advance(intervalS);
        return Math.Exp(tone.BreathWave + wander + Math.Min(MostVagus, -(person[perSurge] * surge) - (person[perWave] * waves)));
    }

    private double Waves(double intervalS)
    {
        double kept = Math.Exp(-intervalS / BaroreflexMemoryS);
        baroreflex =
            (baroreflex * Complex.FromPolarCoordinates(kept, 2 * Math.PI * person[VitalTrait.BaroreflexHz] * intervalS))
            + (Math.Sqrt(1 - (kept * kept)) * new Complex(random.Gaussian(), random.Gaussian()));
        double quick =
            (person[VitalTrait.SecondWaves] * model.Slow * seconds.Advance(intervalS))
            + (person[VitalTrait.Baroreflex] * model.Baroreflex * baroreflex.Real);
        double slow =
            (person[VitalTrait.MinuteWaves] * minute.Advance(intervalS))
            + (person[sleeper.Sleep.Asleep ? VitalTrait.LongWaves : VitalTrait.LongWavesAwake] * minutes.Advance(intervalS));
        double wander = person[VitalTrait.UnsteadyWaves] * model.Unsteadiness * sympathetic.Advance(intervalS);
        double size = person[VitalTrait.Waves] * Math.Exp(wander);
        return size * ((Math.Exp(tone.QuickWaves) * quick) + (Math.Exp(tone.SlowWaves) * model.Slow * slow));
    }

    private double Inhaled()
    {
        var (breath, pause, nowS) = (sleeper.Breathing!.Last, sleeper.Airway.Last, sleeper.World.NowS);
        bool isBlocked = pause.Kind != PauseKind.Central && pause.Time.Contains(nowS);
        double depth = isBlocked ? person[VitalTrait.PauseEffort] : Math.Min(DeepestBreath, breath.Depth);
        return nowS < breath.EndS ? depth * Math.Sqrt(2) * double.SinPi(2 * (nowS - breath.StartS) / breath.DurationS) : 0;
    }
}
