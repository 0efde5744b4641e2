using System.Numerics;
using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>
/// The heart of edition 2. The logarithm of the rate is the person's baseline, the <see cref="AutonomicTone"/>, slow waves, the breath
/// and <see cref="HeartSurges"/>. The model is our own. Its numbers were set by eye, to match the spectrum of each stage and the course
/// around changes of stage and apneas, in the people of two hospitals who are not set aside (see docs/editions.md).
/// </summary>
internal sealed class SinusRhythm : IHeartRhythm
{
    private const double BaroreflexMemoryS = 6;

    // The heart speeds up more slowly than it slows down.
    private const double SpeedingLagS = 2.4;
    private const double SlowingLagS = 1.2;

    // What the tone adds over a usual night is taken off, and so is the surges' running mean. The person's rate is then the night's mean.
    private const double MeanTone = 0.015;
    private const double SurgeMeanLagS = 7200;

    // The vagus carries the breath to the heart, and lets go as the rate rises: by this many log units for each of a surge, or a wave.
    private const double VagusPerSurge = 1.2;
    private const double VagusPerWave = 3;

    // Efforts against a blocked airway swing the chest's pressure as much as breaths do.
    private const double EffortDepth = 1.15;
    private const double DeepestBreath = 1.3;

    // A beta-blocker slows the heart, and blunts the sympathetic half of its swings.
    private const double BlockedRateShare = 0.88;
    private const double BlockedSwingShare = 0.6;

    private readonly Sleeper sleeper;
    private readonly HeartCoefficients model;
    private readonly RandomStream random;
    private readonly AutonomicTone tone;
    private readonly HeartSurges surges;
    private readonly Wander seconds;
    private readonly Wander minute;
    private readonly Wander drift;
    private readonly Wander roughness;
    private readonly Wander sympathetic;
    private readonly Wander vagal;
    private readonly double baselineBpm;
    private readonly double variability;
    private readonly double swingShare;
    private readonly double respiratoryShare;
    private readonly double slowShare;
    private readonly double baroreflexHz;
    private Complex baroreflex;
    private double waves;
    private double meanSurge = 0.015;

    public SinusRhythm(Sleeper sleeper, Person person)
    {
        (this.sleeper, model) = (sleeper, person.Settings.HeartModel);
        bool isBlocked = person.Settings.BetaBlocker;
        baselineBpm = person.HeartRateBpm * (isBlocked && person.Settings.HeartRateBpm is null ? BlockedRateShare : 1);
        (variability, swingShare) = (person.HeartVariability, isBlocked ? BlockedSwingShare : 1);
        respiratoryShare = person.Spread("vagal", 1, 0.4);
        slowShare = person.Spread("slow-waves", 1.12, 0.22);
        baroreflexHz = person.Spread("baroreflex", 0.078, 0.22);
        random = sleeper.World.Stream("heart/rhythm");
        (tone, surges) = (new AutonomicTone(sleeper, person), new HeartSurges(sleeper, person));
        (seconds, minute, drift) = (new(random, 4), new(random, 25), new(random, 2400));
        (sympathetic, vagal, roughness) = (new(random, 200), new(random, 400), new(random, 2));
    }

    public double NextS(double intervalS)
    {
        tone.Advance(intervalS);
        double pull = (variability * Waves(intervalS)) - waves;
        waves += pull * (1 - Math.Exp(-intervalS / (pull > 0 ? SpeedingLagS : SlowingLagS)));
        double surge = surges.Now() * (1 + (0.2 * roughness.Advance(intervalS)));
        meanSurge += (surge - meanSurge) * intervalS / SurgeMeanLagS;
        double level = Math.Min(1, 2 * variability) * (tone.Rate - MeanTone + (0.8 * model.Drift * drift.Advance(intervalS)));
        double vagus = tone.BreathWave + (0.4 * model.Unsteadiness * vagal.Advance(intervalS)) - (VagusPerSurge * surge);
        double fast =
            variability
            * respiratoryShare
            * Math.Exp(vagus - (VagusPerWave * waves))
            * ((model.Respiratory * Inhaled()) + (0.6 * model.Jitter * random.Gaussian()));
        return 60 / Math.Clamp(baselineBpm * Math.Exp((swingShare * (level + surge - meanSurge + waves)) + fast), 25, 210);
    }

    private double Waves(double intervalS)
    {
        double kept = Math.Exp(-intervalS / BaroreflexMemoryS);
        baroreflex =
            (baroreflex * Complex.FromPolarCoordinates(kept, 2 * Math.PI * baroreflexHz * intervalS))
            + (Math.Sqrt(1 - (kept * kept)) * new Complex(random.Gaussian(), random.Gaussian()));
        double quick = (0.85 * model.Slow * seconds.Advance(intervalS)) + (1.2 * model.Baroreflex * baroreflex.Real);
        double size = slowShare * Math.Exp(0.5 * model.Unsteadiness * sympathetic.Advance(intervalS));
        return size * ((Math.Exp(tone.QuickWaves) * quick) + (Math.Exp(tone.SlowWaves) * 0.33 * model.Slow * minute.Advance(intervalS)));
    }

    private double Inhaled()
    {
        var (breath, pause, nowS) = (sleeper.Breathing!.Last, sleeper.Airway.Last, sleeper.World.NowS);
        double depth = pause.Kind != PauseKind.Central && pause.Time.Contains(nowS) ? EffortDepth : Math.Min(DeepestBreath, breath.Depth);
        return nowS < breath.EndS ? depth * Math.Sqrt(2) * double.SinPi(2 * (nowS - breath.StartS) / breath.DurationS) : 0;
    }
}
