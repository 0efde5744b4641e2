using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>
/// The brief rises of the heart rate at arousals and movements, and its cycle through each apnea, in log units. In real people these,
/// and not the steady rhythms, make most of the difference between stages.
/// </summary>
internal sealed class HeartSurges
{
    // Surges that overlap are one arousal, so the largest counts whole and the others by this share. Their sum levels off.
    private const double OverlapShare = 0.4;
    private const double Ceiling = 0.6;

    // Surges that no scorer sees, for each epoch, if the stage made no difference.
    private const double LightPerEpoch = 0.13;
    private const double LighteningChance = 0.05;

    // A movement just after a pause belongs to the pause's own surge.
    private const double PauseOwnsS = 6;

    private readonly Sleeper sleeper;
    private readonly Person person;
    private readonly RandomStream random;
    private readonly List<Surge> surges = [];
    private readonly double size;

    public HeartSurges(Sleeper sleeper, Person person)
    {
        (this.sleeper, this.person) = (sleeper, person);
        random = World.Stream("heart/surges");
        size = Math.Sqrt(person.HeartVariability) * person[VitalTrait.SurgeSize];
        sleeper.Sleep.Stepped += before => OnEpoch(before, person.Settings.HeartModel.StageEffect);
        sleeper.Body.Moved += OnMovement;
        sleeper.Airway.Paused += pause =>
            Add(
                pause.Time.DurationS + random.Gaussian(person[VitalTrait.PauseDelayS], 3),
                ShapeOf(VitalTrait.PauseHeight, VitalTrait.PauseRiseS) with { Scatter = person[VitalTrait.PauseScatter] }
            );
    }

    private World World => sleeper.World;

    /// <summary>What they add to the logarithm of the rate now.</summary>
    public double Now()
    {
        var (nowS, sum, largest) = (World.NowS, 0.0, 0.0);
        for (int i = surges.Count - 1; i >= 0; i--)
        {
            double push = surges[i].At(nowS);
            (sum, largest) = (sum + push, Math.Max(largest, push));
            if (nowS > surges[i].EndS)
            {
                surges.RemoveAt(i);
            }
        }

        var pause = sleeper.Airway.Last.Time;
        double intoPause = pause.Contains(nowS) ? double.SinPi(Math.Min(0.75, (nowS - pause.StartS) / pause.DurationS)) : 0;
        double slowing = size * person[VitalTrait.PauseSlowing] * intoPause;
        return (Ceiling * Math.Tanh((largest + (OverlapShare * (sum - largest))) / Ceiling)) - slowing;
    }

    private void OnEpoch(Stage before, double stageEffect)
    {
        var sleep = sleeper.Sleep;
        var stage = sleep.Stage;
        if (stage == Stage.Wake && before != Stage.Wake)
        {
            Add(random.Uniform(0, 12), ShapeOf(VitalTrait.AwakeningHeight, VitalTrait.AwakeningRiseS));
        }
        else if (sleep.JustRoused || (stage == Stage.N2 && before is Stage.N3 or Stage.Rem && random.Chance(LighteningChance)))
        {
            Add(random.Uniform(0, 3), ShapeOf(VitalTrait.ArousalHeight, VitalTrait.ArousalRiseS));
        }

        var (perEpoch, shape) = stage switch
        {
            Stage.Wake => (person[VitalTrait.WakeSurges], ShapeOf(VitalTrait.WakeHeight, VitalTrait.WakeRiseS)),
            Stage.N1 => (person[VitalTrait.N1Surges], ShapeOf(VitalTrait.StirHeight, VitalTrait.ArousalRiseS)),
            Stage.Rem => (person[VitalTrait.RemSurges], ShapeOf(VitalTrait.RemHeight, VitalTrait.RemRiseS)),
            _ => (0, ShapeOf(VitalTrait.StirHeight, VitalTrait.StirRiseS)),
        };

        // A scorer would not begin a new stage in an epoch that has a surge of its own.
        double chance = stage == before ? Linear.Between(LightPerEpoch, perEpoch, stageEffect) * sleep.Unrest : 0;
        if (random.Chance(sleep.IsStirred ? Math.Max(chance, stageEffect) : chance))
        {
            double inS = random.Uniform(0, World.EpochS);
            Add(inS, shape);
            if (sleep.IsStirred)
            {
                sleeper.Arousals!.Stir(inS);
            }
        }
    }

    private void OnMovement(Movement movement)
    {
        if (movement.BedForce > 0 && World.NowS > sleeper.Airway.Last.Time.EndS + PauseOwnsS)
        {
            double height =
                person[VitalTrait.MovementHeight] * Math.Pow(movement.BedForce, 0.75) * (sleeper.Sleep.Stage == Stage.N3 ? 0.6 : 1);
            Add(0, new Shape(height, 4 + (0.7 * movement.Time.DurationS)));
        }
    }

    // Asleep, the vagus brakes faster than the heart sped up, and overshoots. Awake, the rate comes down slowly.
    private void Add(double inS, Shape usual)
    {
        double strength = random.Gaussian();
        double riseS = usual.RiseS * Math.Exp(usual.Scatter * (strength + random.Gaussian()) / 2);
        var (fallS, undershoot) = sleeper.Sleep.Asleep
            ? (2.5 + (person[VitalTrait.FallAsleep] * riseS), person[VitalTrait.Undershoot])
            : (random.LogNormal(person[VitalTrait.FallAwake] * riseS, 0.7), 0.1);
        surges.Add(new Surge(World.NowS + inS, size * usual.Height * Math.Exp(usual.Scatter * strength), riseS, fallS, undershoot));
    }

    private Shape ShapeOf(VitalTrait height, VitalTrait riseS) => new(person[height], person[riseS]);

    /// <summary>The median surge of a kind, and how single ones differ from it in log units.</summary>
    private readonly record struct Shape(double Height, double RiseS, double Scatter = 0.5);

    /// <summary>It rises, falls, and then dips by a share of its height.</summary>
    private readonly record struct Surge(double StartS, double Height, double RiseS, double FallS, double Undershoot)
    {
        public double EndS => StartS + RiseS + (4 * FallS);

        public double At(double nowS)
        {
            double sincePeakS = nowS - StartS - RiseS;
            return Height * (Arch(sincePeakS / (sincePeakS < 0 ? RiseS : FallS)) - (Undershoot * Arch((sincePeakS / FallS / 2) - 0.8)));
        }

        // 1 at 0, and nothing beyond 1 either way.
        private static double Arch(double x) => Math.Abs(x) < 1 ? (1 + double.CosPi(x)) / 2 : 0;
    }
}
