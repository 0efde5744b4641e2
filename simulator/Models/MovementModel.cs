using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>Twitches and stirs by P_move; turns, leg movements and coughs at the person's rates; and activity by day.</summary>
internal sealed class MovementModel
{
    private readonly World world;
    private readonly MovementCoefficients model;
    private readonly Routine routine;
    private readonly Room room;
    private readonly SleepModel sleep;
    private readonly Exertion exertion;
    private readonly RandomStream random;
    private readonly Daytime daytime;
    private readonly Stillness? stillness;
    private readonly Settling? settling;
    private readonly Wander legSpell;
    private readonly RateKeeper turns = new();
    private readonly RateKeeper legs = new();
    private readonly RateKeeper coughs = new();
    private readonly double restlessness;
    private readonly double wakeStillness;
    private readonly double daytimeActivity;
    private readonly double turnsPerHour;
    private readonly double legsPerHour;
    private readonly double coughsPerHour;
    private readonly double fetalShare;
    private readonly double[] postureLiking;
    private double armAngleDeg;
    private double busyUntilS;
    private double movedS;
    private double movedG;
    private bool wasLying;

    public MovementModel(World world, Person person, Routine routine, Room room, SleepModel sleep, Exertion exertion)
    {
        this.world = world;
        model = person.Settings.MovementModel;
        this.routine = routine;
        this.room = room;
        this.sleep = sleep;
        this.exertion = exertion;
        restlessness = person.Restlessness;
        wakeStillness = person.WakeStillness;
        daytimeActivity = person.DaytimeActivity;
        turnsPerHour = person.TurnsPerHour;
        legsPerHour = person.LegMovementsPerHour;
        coughsPerHour = person.CoughsPerHour;
        fetalShare = Logistic.Of(world.Trait("fetal"));
        random = world.Stream("movement");
        daytime = new Daytime(world);
        if (world.Edition != Editions.First)
        {
            (stillness, settling) = (new Stillness(world, person), new Settling(world, person));
        }

        legSpell = new Wander(world.Stream("legs"), 900);
        postureLiking =
        [
            person.Spread("supine", 0.42, 0.6),
            person.Spread("prone", 0.06, 0.9),
            person.Spread("left", 0.27, 0.5),
            person.Spread("right", 0.25, 0.5),
        ];
        armAngleDeg = RestingAngle();
        Last = new Movement(default, MovementKind.Twitch, 0, 0, armAngleDeg, 0, NextPose(person.Settings.Posture, from: null));
        world.Queue.Every(World.EpochS, Phase.Body, Step);
    }

    /// <summary>Raised as the movement begins.</summary>
    public event Action<Movement>? Moved;

    /// <summary>The latest movement; before the first, one of no length that holds the starting pose.</summary>
    public Movement Last { get; private set; }

    /// <summary>P_move, for a person whose own tendency adds <paramref name="personalLogit"/>.</summary>
    public static double Probability(MovementCoefficients model, Conditions room, bool asleep, double personalLogit = 0) =>
        Logistic.Of(model.Intercept + personalLogit + (asleep ? model.Asleep : 0) + room.Weigh(model.Light, model.Sound, model.Stress));

    /// <summary>Starts a movement now, or as soon as the one under way is over.</summary>
    public void Insist(MovementKind kind, Posture? posture = null)
    {
        if (!Begin(kind, posture))
        {
            world.Queue.At(busyUntilS + 0.001, Phase.Body, () => Insist(kind, posture));
        }
    }

    /// <summary>Starts a movement now, unless one is under way.</summary>
    public bool Begin(MovementKind kind, Posture? posture = null)
    {
        if (world.NowS < busyUntilS)
        {
            return false;
        }

        var pursuit = routine.Now == Occupation.Excursion ? Daytime.Walking : daytime.Now;
        bool armMoves = kind is MovementKind.Turn or MovementKind.Transfer || (kind == MovementKind.Stir && random.Chance(model.ArmShift));
        (double DurationS, double WristG, double SwingDeg, double BedForce) size = kind switch
        {
            MovementKind.Twitch => (random.Uniform(0.5, 1.5), 0.012, 0.7, 3),
            MovementKind.Stir => (random.Uniform(1.5, 5), 0.025, armMoves ? 10 : 2, 8),
            MovementKind.Leg => (random.Uniform(0.8, 4), 0.002, 0.1, 5),
            MovementKind.Cough => (random.Uniform(0.5, 2), 0.02, 1, 14),
            MovementKind.Activity => (
                Math.Min(World.EpochS - (world.NowS % World.EpochS), random.LogNormal(pursuit.MovementS, 0.6)),
                daytimeActivity * pursuit.IntensityG,
                pursuit.SwingDeg,
                0
            ),
            _ => (5 + Math.Min(15, random.LogNormal(3, 0.6)), 0.04, 18, 35),
        };
        armAngleDeg = Math.Clamp(
            armMoves ? RestingAngle()
                : kind == MovementKind.Activity ? random.Gaussian((0.87 * armAngleDeg) - 1.5, 1.4 * size.SwingDeg)
                : random.Gaussian(armAngleDeg, size.SwingDeg),
            -88,
            88
        );
        busyUntilS = Math.Round(world.NowS + size.DurationS, 3);
        var pose = kind == MovementKind.Turn ? NextPose(posture, Last.Pose.Posture) : Last.Pose;
        double strength = random.LogNormal(1, 0.55);
        Last = new Movement(
            new Interval(world.NowS, busyUntilS),
            kind,
            strength * size.WristG * (stillness?.AtWrist(kind, sleep.Asleep) ?? 1),
            size.SwingDeg,
            armAngleDeg,
            strength * size.BedForce,
            pose
        )
        {
            Lie = settling?.After(kind, Last.Lie, routine.IsReading) ?? default,
        };
        (movedS, movedG) = (movedS + size.DurationS, Last.WristG);
        (
            kind switch
            {
                MovementKind.Turn => turns,
                MovementKind.Leg => legs,
                MovementKind.Cough => coughs,
                _ => null,
            }
        )?.Count();
        Moved?.Invoke(Last);
        return true;
    }

    private void Step()
    {
        exertion.Record(Math.Min(1, movedS / World.EpochS), movedG);
        movedS = 0;
        if (routine.IsLying != wasLying && world.NowS > 0)
        {
            Insist(MovementKind.Transfer);
        }

        wasLying = routine.IsLying;
        if (routine.IsReading ? !Last.Lie.IsPropped || Last.Pose.Posture != Posture.Supine : Last.Lie.IsPropped && routine.IsLying)
        {
            Insist(MovementKind.Turn, routine.IsReading ? Posture.Supine : null);
        }

        if (routine.IsLying)
        {
            StepLying();
        }
        else if (
            random.Chance(
                Probability(
                    model,
                    room.Now,
                    asleep: false,
                    restlessness + (routine.Now == Occupation.Excursion ? Daytime.Walking : daytime.Now).Logit
                )
            )
        )
        {
            Sometime(MovementKind.Activity, daytime.Now.MovementS > World.EpochS ? 2 : 10);
        }
    }

    private void StepLying()
    {
        var stage = sleep.Stage;
        double quiet = stillness?.NextLogits(routine.IsReading) ?? 0;
        double tendency = sleep.JustRoused
            ? 1.5
            : stage switch
            {
                Stage.Wake => -wakeStillness - quiet,
                Stage.N1 => 0.5,
                Stage.N3 => -0.9,
                Stage.Rem => 0.1,
                _ => -0.15,
            };
        tendency += stillness is not null && stage is Stage.N2 or Stage.N3 ? Stillness.InNrem(sleep.IsStirred) : 0;
        if (
            random.Chance(
                turns.Chance(
                    turnsPerHour,
                    World.EpochS,
                    sleep.JustRoused
                        ? 9
                        : stage switch
                        {
                            Stage.Wake => routine.IsReading ? 0 : 3 * Math.Exp(-Math.Max(0, quiet)),
                            Stage.N1 => 1.2,
                            Stage.N2 => 0.4,
                            _ => 0.15,
                        }
                )
            )
        )
        {
            Sometime(MovementKind.Turn, 10);
        }

        if (
            random.Chance(
                Probability(model, room.Now, sleep.Asleep, restlessness + tendency + (sleep.Asleep ? 0.7 * Math.Log(sleep.Unrest) : 0))
            )
        )
        {
            bool twitch = sleep.Asleep && !sleep.JustRoused && random.Chance(stage == Stage.Rem ? 0.75 : 0.45);
            for (int count = sleep.Asleep ? 1 : 1 + random.Index(3); count > 0; count--)
            {
                Sometime(twitch ? MovementKind.Twitch : MovementKind.Stir, 25);
            }
        }

        // Leg movements come in trains, about one an epoch, mostly in light sleep.
        double inTrain = legSpell.Advance(World.EpochS) > 1.3 - (legsPerHour / 35) ? 8 : 0.1;
        if (sleep.Asleep && random.Chance(legs.Chance(legsPerHour, World.EpochS, inTrain * (stage == Stage.Rem ? 0.2 : 1.2))))
        {
            Sometime(MovementKind.Leg, 12);
        }

        if (random.Chance(coughs.Chance(coughsPerHour, World.EpochS, sleep.Asleep ? 0.45 : 5)))
        {
            Sometime(MovementKind.Cough, 25);
        }
    }

    private void Sometime(MovementKind kind, double withinS) =>
        world.Queue.After(random.Uniform(0, withinS), Phase.Body, () => Begin(kind));

    private Pose NextPose(Posture? wanted, Posture? from)
    {
        var choices = Enum.GetValues<Posture>().Where(posture => posture != from).ToList();
        double draw = random.Uniform(0, choices.Sum(posture => postureLiking[(int)posture]));
        var chosen = wanted ?? choices.FirstOrDefault(posture => (draw -= postureLiking[(int)posture]) < 0, choices[^1]);
        return new Pose(chosen, random.Chance(fetalShare) && chosen is Posture.Left or Posture.Right);
    }

    // An arm at rest may point anywhere, but more often down.
    private double RestingAngle() => double.RadiansToDegrees(Math.Asin(Math.Tanh(random.Gaussian(-0.45, 0.9))));
}
