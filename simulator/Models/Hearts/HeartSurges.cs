using SleepBench.Recordings;
using SleepBench.Simulator.Core;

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

    // Surges that no scorer sees, for each epoch of N2. They grow rarer by this many log units toward deep sleep.
    private const double LightPerEpoch = 0.13;
    private const double RarerInDeep = 1.3;
    private const double LighteningChance = 0.15;

    // A movement just after a pause belongs to the pause's own surge.
    private const double PauseOwnsS = 6;

    private static readonly Shape Awakening = new(Height: 0.2, RiseS: 11);
    private static readonly Shape Arousal = new(Height: 0.13, RiseS: 7);

    private readonly Sleeper sleeper;
    private readonly RandomStream random;
    private readonly List<Surge> surges = [];
    private readonly double size;
    private readonly double proneness;
    private readonly Shape afterPause;
    private readonly double slowingInPause;

    public HeartSurges(Sleeper sleeper, Person person)
    {
        this.sleeper = sleeper;
        random = World.Stream("heart/surges");
        size = Math.Sqrt(person.HeartVariability) * person.Spread("surge-size", 1.08, 0.3);
        proneness = person.Spread("surge-rate", 1, 0.45);
        afterPause = new Shape(person.Spread("apnea-surge", 0.125, 0.45), RiseS: 8);
        slowingInPause = person.Spread("apnea-slowing", 0.045, 0.6);
        sleeper.Sleep.Stepped += before => OnEpoch(before, person.Settings.HeartModel.StageEffect);
        sleeper.Body.Moved += OnMovement;
        sleeper.Airway.Paused += pause => Add(pause.Time.DurationS + random.Gaussian(-afterPause.RiseS / 2, 3), afterPause);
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
        return (Ceiling * Math.Tanh((largest + (OverlapShare * (sum - largest))) / Ceiling)) - (size * slowingInPause * intoPause);
    }

    private void OnEpoch(Stage before, double stageEffect)
    {
        var sleep = sleeper.Sleep;
        var stage = sleep.Stage;
        if (stage == Stage.Wake && before != Stage.Wake)
        {
            Add(random.Uniform(0, 12), Awakening);
        }
        else if (sleep.JustRoused || (stage == Stage.N2 && before is Stage.N3 or Stage.Rem && random.Chance(LighteningChance)))
        {
            Add(random.Uniform(0, 3), Arousal);
        }

        var (perEpoch, shape) = stage switch
        {
            Stage.Wake => (0.1, new Shape(0.11, 10)),
            Stage.N1 => (0.16, new Shape(0.08, 8)),
            Stage.Rem => (0.2, new Shape(0.09, 13)),
            _ => (LightPerEpoch * Math.Exp(RarerInDeep * Math.Min(0, sleep.Leaning)), new Shape(0.09, 5)),
        };

        // A scorer would not begin a new stage in an epoch that has a surge of its own.
        if (stage == before && random.Chance(LightPerEpoch * Math.Pow(perEpoch / LightPerEpoch, stageEffect) * proneness * sleep.Unrest))
        {
            Add(random.Uniform(0, World.EpochS), shape);
        }
    }

    private void OnMovement(Movement movement)
    {
        if (movement.BedForce > 0 && World.NowS > sleeper.Airway.Last.Time.EndS + PauseOwnsS)
        {
            double height = 0.014 * Math.Pow(movement.BedForce, 0.75) * (sleeper.Sleep.Stage == Stage.N3 ? 0.6 : 1);
            Add(0, new Shape(height, 4 + (0.7 * movement.Time.DurationS)));
        }
    }

    // Asleep, the vagus brakes faster than the heart sped up, and overshoots. Awake, the rate comes down slowly.
    private void Add(double inS, Shape usual)
    {
        double strength = random.Gaussian();
        double riseS = usual.RiseS * Math.Exp((0.25 * strength) + (0.25 * random.Gaussian()));
        var (fallS, undershoot) = sleeper.Sleep.Asleep ? (2.5 + (0.3 * riseS), 0.25) : (random.LogNormal(1.5 * riseS, 0.7), 0.1);
        surges.Add(new Surge(World.NowS + inS, size * usual.Height * Math.Exp(0.5 * strength), riseS, fallS, undershoot));
    }

    /// <summary>The median surge of a kind.</summary>
    private readonly record struct Shape(double Height, double RiseS);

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
