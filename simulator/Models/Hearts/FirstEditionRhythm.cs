using System.Numerics;
using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>
/// The heart of edition 1, which must not change. The logarithm of the interval is the person's baseline plus a stage effect, three slow
/// processes that together approach 1/f, a 0.1 Hz rhythm, the breath and noise. Each person has stage effects of their own, and the
/// rhythms wax and wane regardless of stage.
/// </summary>
internal sealed class FirstEditionRhythm : IHeartRhythm
{
    private const double BaroreflexHz = 0.1;
    private const double BaroreflexMemoryS = 9;
    private const double StageLagS = 40;
    private const double SurgePeakS = 6;
    private const double SlowingBpm = 5;

    // For wake, N1, N2, N3 and REM, in log units against N2: the rate, the slow and 0.1 Hz variation, and the respiratory one.
    private static readonly Vector3[] StageEffects =
    [
        new(0.06f, 0.12f, -0.25f),
        new(0.015f, 0.15f, -0.03f),
        Vector3.Zero,
        new(-0.005f, -0.3f, 0),
        new(0.02f, 0.2f, -0.2f),
    ];

    private readonly World world;
    private readonly HeartCoefficients model;
    private readonly Routine routine;
    private readonly SleepModel sleep;
    private readonly BreathingModel breathing;
    private readonly AirwayModel airway;
    private readonly RandomStream random;
    private readonly Wander seconds;
    private readonly Wander minutes;
    private readonly Wander drift;
    private readonly Wander sympathetic;
    private readonly Wander vagal;
    private readonly Vector3[] effects;
    private readonly double baselineBpm;
    private readonly double variability;
    private readonly double respiratoryShare;
    private readonly List<(double StartS, double Bpm)> surges = [];
    private Vector3 effect;
    private Complex baroreflex;
    private double meanPushBpm;

    public FirstEditionRhythm(Sleeper sleeper, Person person, RandomStream random)
    {
        (world, routine, sleep, breathing, airway) = (sleeper.World, sleeper.Routine, sleeper.Sleep, sleeper.Breathing!, sleeper.Airway);
        (model, this.random) = (person.Settings.HeartModel, random);
        baselineBpm = person.HeartRateBpm;
        variability = person.HeartVariability;
        respiratoryShare = person.Spread("vagal", 1, 0.35);
        seconds = new(random, 12);
        minutes = new(random, 120);
        drift = new(random, 2400);
        sympathetic = new(random, 420);
        vagal = new(random, 900);
        var own = world.Stream("trait/stage-effects");
        Vector3 Personal(Vector3 usual) =>
            usual + new Vector3((float)own.Gaussian(0, 0.02), (float)own.Gaussian(0, 0.13), (float)own.Gaussian(0, 0.13));
        effects = [.. StageEffects.Select(usual => (float)model.StageEffect * Personal(usual))];
        var arousals = world.Stream("heart/surges");
        airway.Paused += pause => surges.Add((pause.Time.EndS - 1, arousals.Uniform(10, 20) - (SlowingBpm / 2)));
        sleeper.Body.Moved += movement =>
        {
            if (movement.BedForce > 0 && world.NowS > airway.Last.Time.EndS + SurgePeakS)
            {
                surges.Add((world.NowS, variability * arousals.LogNormal(2.2 * Math.Sqrt(movement.BedForce), 0.3)));
            }
        };
    }

    public double NextS(double intervalS)
    {
        var target = effects[
            sleep.Stage switch
            {
                Stage.N1 => 1,
                Stage.N2 => 2,
                Stage.N3 => 3,
                Stage.Rem => 4,
                _ => 0,
            }
        ];
        target.X += routine.IsLying ? -0.012f * (float)model.StageEffect : 0.2f;
        effect = Linear.Between(effect, target, (float)(intervalS / StageLagS));
        double kept = Math.Exp(-intervalS / BaroreflexMemoryS);
        double fresh = Math.Sqrt(1 - (kept * kept));
        baroreflex =
            (baroreflex * Complex.FromPolarCoordinates(kept, 2 * Math.PI * BaroreflexHz * intervalS))
            + (fresh * new Complex(random.Gaussian(), random.Gaussian()));
        double slowSize = Math.Exp(effect.Y + (model.Unsteadiness * sympathetic.Advance(intervalS)));
        double fastSize = respiratoryShare * Math.Exp(effect.Z + (0.7 * model.Unsteadiness * vagal.Advance(intervalS)));
        var breath = breathing.Last;
        double inhaled =
            world.NowS < breath.EndS
                ? Math.Min(1.5, breath.Depth) * Math.Sqrt(2) * Math.Sin(2 * Math.PI * (world.NowS - breath.StartS) / breath.DurationS)
                : 0;
        double slow =
            (model.Slow * ((0.8 * seconds.Advance(intervalS)) + (0.6 * minutes.Advance(intervalS)))) + (model.Baroreflex * baroreflex.Real);
        double fast = (model.Jitter * random.Gaussian()) - (model.Respiratory * inhaled);
        double rateBpm =
            baselineBpm
            * Math.Exp(
                (Math.Min(1, variability) * (effect.X + (model.Drift * drift.Advance(intervalS))))
                    - (variability * ((slowSize * slow) + (fastSize * fast)))
            );
        return 60 / Math.Clamp(rateBpm + PushBpm(intervalS), 25, 210);
    }

    // Slowing through a pause and surges after arousals, less their running mean, so that the requested rate holds at any AHI.
    private double PushBpm(double intervalS)
    {
        var pause = airway.Last.Time;
        double pushBpm =
            world.NowS >= pause.StartS && world.NowS < pause.EndS
                ? -SlowingBpm * Math.Min(1, 2 * (world.NowS - pause.StartS) / pause.DurationS)
                : 0;
        while (surges.Count > 0 && world.NowS - surges[0].StartS > 6 * SurgePeakS)
        {
            surges.RemoveAt(0);
        }

        foreach (var (startS, bpm) in surges)
        {
            double age = Math.Max(0, world.NowS - startS) / SurgePeakS;
            pushBpm += bpm * age * age * Math.Exp(2 - (2 * age));
        }

        meanPushBpm += (pushBpm - meanPushBpm) * intervalS / 1200;
        return pushBpm - meanPushBpm;
    }
}
