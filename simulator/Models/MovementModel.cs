using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>One movement of the body, as every sensor will see it.</summary>
/// <param name="Time">When.</param>
/// <param name="IntensityG">The typical acceleration of the wrist beyond gravity.</param>
/// <param name="SwingDeg">The SD of the arm's angle while it lasts.</param>
/// <param name="ArmAngleDeg">Where the arm comes to rest.</param>
internal readonly record struct Movement(Interval Time, double IntensityG, double SwingDeg, double ArmAngleDeg);

/// <summary>Draws at most one movement in each epoch: twitches and turns in bed, and bouts of activity by day.</summary>
internal sealed class MovementModel
{
    // Sitting still, sitting and fidgeting, on one's feet, and exercise.
    private static readonly Pursuit[] Pursuits =
    [
        new(Share: 0.17, MeanS: 600, Logit: -1.6, IntensityG: 0.02, SwingDeg: 6),
        new(Share: 0.43, MeanS: 600, Logit: 1.3, IntensityG: 0.022, SwingDeg: 9),
        new(Share: 0.34, MeanS: 480, Logit: 3.5, IntensityG: 0.05, SwingDeg: 15),
        new(Share: 0.06, MeanS: 360, Logit: 5, IntensityG: 0.16, SwingDeg: 18),
    ];

    private readonly World world;
    private readonly MovementCoefficients model;
    private readonly Person person;
    private readonly Routine routine;
    private readonly Room room;
    private readonly SleepModel sleep;
    private readonly Exertion exertion;
    private readonly RandomStream random;
    private readonly RandomStream pursuitRandom;
    private Pursuit pursuit;

    public MovementModel(World world, MovementCoefficients model, Person person, Routine routine, Room room, SleepModel sleep, Exertion exertion)
    {
        (this.world, this.model, this.person, this.routine, this.room, this.sleep, this.exertion) = (world, model, person, routine, room, sleep, exertion);
        (random, pursuitRandom) = (world.Stream("movement"), world.Stream("pursuits"));
        ArmAngleDeg = RestingAngle();
        world.Queue.After(0, Phase.Routine, ChangePursuit);
        world.Queue.Every(World.EpochS, Phase.Body, Step);
    }

    /// <summary>Raised at the start of the epoch in which the movement lies.</summary>
    public event Action<Movement>? Moved;

    public double ArmAngleDeg { get; private set; }

    /// <summary>P_move, for a person whose own tendency adds <paramref name="personalLogit"/>.</summary>
    public static double Probability(MovementCoefficients model, Conditions room, bool asleep, double personalLogit = 0) =>
        Logistic.Of(model.Intercept + personalLogit + (asleep ? model.Asleep : 0) + room.Weigh(model.Light, model.Sound, model.Stress));

    private void ChangePursuit()
    {
        double draw = pursuitRandom.Uniform();
        pursuit = Pursuits.FirstOrDefault(candidate => (draw -= candidate.Share) < 0, Pursuits[^1]);
        world.Queue.After(pursuitRandom.Exponential(pursuit.MeanS), Phase.Routine, ChangePursuit);
    }

    private void Step()
    {
        double situation = !routine.InBed ? pursuit.Logit : sleep.JustWoke ? 1.5 : sleep.Asleep ? 0 : -person.WakeStillness;
        if (!random.Chance(Probability(model, room.Now, sleep.Asleep, person.Restlessness + situation)))
        {
            exertion.Record(0, 0);
            return;
        }

        var (durationS, intensityG, swingDeg, angleDeg) = routine.InBed ? InBed() : Up();
        durationS = Math.Min(durationS, World.EpochS);
        double startS = world.NowS + random.Uniform(0, World.EpochS - durationS);
        ArmAngleDeg = Math.Clamp(angleDeg, -88, 88);
        exertion.Record(durationS / World.EpochS, intensityG);
        Moved?.Invoke(new Movement(new Interval(startS, startS + durationS), intensityG, swingDeg, ArmAngleDeg));
    }

    private (double DurationS, double IntensityG, double SwingDeg, double AngleDeg) InBed() => random.Chance(sleep.Asleep ? 0.14 : 0.5)
        ? (random.LogNormal(9, 0.5), random.LogNormal(0.035, 0.6), 18, RestingAngle())
        : (random.Uniform(0.5, 5), random.LogNormal(0.015, 0.8), sleep.Asleep ? 1 : 5, random.Gaussian(ArmAngleDeg, sleep.Asleep ? 1 : 4));

    private (double DurationS, double IntensityG, double SwingDeg, double AngleDeg) Up() => (
        random.LogNormal(pursuit.Logit > 2 ? 40 : 14, 0.6),
        person.DaytimeActivity * random.LogNormal(pursuit.IntensityG, 0.5),
        pursuit.SwingDeg,
        random.Gaussian((0.75 * ArmAngleDeg) - 3, 1.4 * pursuit.SwingDeg));

    // An arm at rest may point anywhere, but more often down.
    private double RestingAngle() => double.RadiansToDegrees(Math.Asin(Math.Tanh(random.Gaussian(-0.4, 1))));

    private readonly record struct Pursuit(double Share, double MeanS, double Logit, double IntensityG, double SwingDeg);
}
