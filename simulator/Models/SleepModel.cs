using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>
/// Sleep and wake, epoch by epoch. Drawing P_sleep afresh each epoch would flicker, so it drives the hazards of falling asleep and
/// of waking, together with sleep pressure. The two-process thresholds are soft: they bend the hazards and do not switch the state.
/// </summary>
internal sealed class SleepModel
{
    private const double CircadianPeakH = 4;
    private const double PressureOnRising = 0.09;
    private const double SpentAwakeningsPerHour = 6;

    // Someone who wakes with the pressure spent may doze once more, and otherwise stays awake for hours.
    private const double DozeChance = 0.45;
    private const double DoneForS = 3 * 3600;

    // Brief arousals for each epoch of N2, and the log units by which they grow rarer toward deep sleep.
    private const double StirsPerEpoch = 0.15;
    private const double RarerInDeep = 1.3;

    private readonly World world;
    private readonly SleepCoefficients model;
    private readonly Routine routine;
    private readonly Room room;
    private readonly Exertion exertion;
    private readonly RandomStream random;
    private readonly RandomStream stirring;
    private readonly double stirsPerEpoch;
    private readonly SleepPressure pressure;
    private readonly SleepCycle cycle;
    private readonly Wander instability;
    private readonly Hypnogram? replayed;
    private readonly double phaseH;
    private readonly double fragmentation;
    private readonly double sleepiness;
    private readonly double sleepNeed;
    private readonly double spentDrive;
    private readonly double remWaking;
    private readonly List<Stage> epochs = [];
    private double awakeForS = double.PositiveInfinity;
    private bool aroused;
    private bool wokeForGood;
    private (Stage Stage, double UntilS) forced;

    public SleepModel(World world, Person person, Routine routine, Room room, Exertion exertion, Hypnogram? replayed)
    {
        this.world = world;
        model = person.SleepModel;
        this.routine = routine;
        this.room = room;
        this.exertion = exertion;
        this.replayed = replayed;
        phaseH = person.CircadianPhaseH;
        fragmentation = person.Fragmentation;
        sleepiness = person.Sleepiness;
        sleepNeed = person.SleepNeed;
        spentDrive = model.WakeMargin - 0.02;
        remWaking = person.Of(SleepTrait.RemWaking);
        random = world.Stream("sleep");
        stirring = world.Stream("stirs");
        stirsPerEpoch = world.Edition == Editions.First ? 0 : person.Spread("surge-rate", StirsPerEpoch, 0.45);
        cycle = new SleepCycle(world, person);
        instability = new Wander(world.Stream("instability"), 1200);
        pressure = new SleepPressure(model, PressureOnRising);
        pressure.Advance(routine.AwakeAtStartH * 3600, asleep: false);
        pressure.Advance(routine.InBedAtStartH * 3600 / sleepNeed, asleep: true);
        if (routine.InBedAtStartH > 0.5)
        {
            cycle.Resume(awakeForS, pressure.Drive(1));
            Stage = Stage.N2;
        }

        world.Queue.Every(World.EpochS, Phase.Sleep, Step);
    }

    /// <summary>Raised as each epoch begins, with the stage of the one before.</summary>
    public event Action<Stage>? Stepped;

    /// <summary>Wake, N1, N2, N3 or REM.</summary>
    public Stage Stage { get; private set; } = Stage.Wake;

    public bool Asleep => Stage != Stage.Wake;

    /// <summary>Whether this epoch began with a rise to wake, or from deeper sleep to N1.</summary>
    public bool JustRoused { get; private set; }

    /// <summary>Whether this epoch of N2 has an arousal too brief to be scored as N1. Never in edition 1.</summary>
    public bool IsStirred { get; private set; }

    /// <summary>A slow factor around 1 that gathers arousals and movements into restless spells.</summary>
    public double Unrest { get; private set; } = 1;

    /// <summary>See <see cref="SleepCycle.Leaning"/>. A replay has no episodes, so there it follows the stage.</summary>
    public double Leaning =>
        (replayed, Stage) switch
        {
            (_, Stage.Wake) => 0,
            (null, _) => cycle.Leaning,
            (_, Stage.N3) => -1,
            (_, Stage.Rem) => 1,
            _ => 0,
        };

    public Hypnogram Truth =>
        new(World.EpochS, (replayed ?? Hypnogram.FromEpochs(World.EpochS, epochs)).Within(new Interval(0, world.DurationS)));

    /// <summary>C, from 0 in the afternoon to 1 late in the night. The body does not follow a change of the clocks.</summary>
    public static double Circadian(double bodyHour, double phaseH) =>
        (1 + Math.Cos(2 * Math.PI * (bodyHour - CircadianPeakH - phaseH) / 24)) / 2;

    /// <summary>Makes lighter sleep or waking likelier in the next epoch.</summary>
    public void Arouse() => aroused = true;

    public void Force(Stage stage, double untilS) => forced = (stage, untilS);

    private void Step()
    {
        double circadian = Circadian(world.Clock.Start.TimeOfDay.TotalHours + (world.NowS / 3600), phaseH);
        double drive = pressure.Drive(circadian);
        Unrest = Math.Exp((model.Instability * instability.Advance(World.EpochS)) - (model.Instability * model.Instability / 2));
        bool stirs =
            Stage is Stage.N2 or Stage.N3 && stirring.Chance(stirsPerEpoch * Unrest * Math.Exp(RarerInDeep * Math.Min(0, Leaning)));
        if (stirs)
        {
            cycle.Lighten();
        }

        var next = replayed is not null ? Replayed() : Decide(circadian, drive);
        IsStirred = stirs && next == Stage.N2;
        wokeForGood = Asleep ? drive < spentDrive && !random.Chance(DozeChance) : wokeForGood && awakeForS < DoneForS;
        JustRoused = Asleep && next != Stage && next is Stage.Wake or Stage.N1;
        var before = Stage;
        (Stage, aroused) = (next, false);
        awakeForS = Asleep ? 0 : awakeForS + World.EpochS;
        pressure.Advance(Asleep ? World.EpochS / sleepNeed : World.EpochS, Asleep);
        epochs.Add(Stage);
        Stepped?.Invoke(before);
    }

    // The body needs one of the five stages even where the scorer gave a coarser one or none; the truth keeps what was scored.
    private Stage Replayed() =>
        replayed!.Within(new Interval(world.NowS + (World.EpochS / 2), world.NowS + World.EpochS)).FirstOrDefault().Stage switch
        {
            Stage.Unscored => Stage,
            Stage.Sleep or Stage.Nrem or Stage.Light => Stage.N2,
            var scored => scored.Fold(5),
        };

    private Stage Decide(double circadian, double drive)
    {
        double ease = Logistic.Of(
            model.Intercept
                + (model.Activity * exertion.Recent)
                + (model.Fatigue * exertion.Fatigue)
                + room.Now.Weigh(model.Light, model.Sound, model.Stress)
        );
        double perHour = Asleep ? WakingPerHour(ease, circadian, drive) : OnsetsPerHour(ease, circadian, drive);
        bool switches = random.Chance(1 - Math.Exp(-perHour * World.EpochS / 3600));
        bool isForced = world.NowS < forced.UntilS;
        if (isForced ? forced.Stage == Stage.Wake || routine.Now == Occupation.Excursion : !routine.MaySleep || Asleep == switches)
        {
            return Stage.Wake;
        }

        if (!Asleep)
        {
            cycle.Resume(awakeForS / 60, drive);
        }

        return isForced ? forced.Stage : cycle.Next(drive, Unrest, aroused);
    }

    private double OnsetsPerHour(double ease, double circadian, double drive)
    {
        // High pressure, or having lain down for a nap, brings sleep even against the body clock.
        double willing = Math.Max(circadian, routine.Now == Occupation.Napping ? 0.5 : 0) + (0.25 * Logistic.Of((drive - 0.85) / 0.1));
        double readiness = Logistic.Of(drive / 0.02) * (0.6 + (0.4 * Math.Max(0, drive)));

        // Just after waking, sleep comes back far more easily than it first came; the longer the wake, the less so.
        double returning =
            model.ReturnsPerHour * Math.Pow(Math.Max(1, (awakeForS / World.EpochS) - 1), -model.ReturnDecay) * (0.5 + (0.5 * circadian));
        return wokeForGood ? 0 : ease * ((willing * readiness * model.OnsetsPerHour * sleepiness) + (returning * Math.Sqrt(sleepiness)));
    }

    private double WakingPerHour(double ease, double circadian, double drive)
    {
        double disturbance = 0.5 + (7 * (1 - ease));
        double lightness = 1.45 - (0.6 * circadian);
        double depth = cycle.IsAtATurningPoint
            ? 14
            : Stage switch
            {
                Stage.N1 => 3.5,
                Stage.N3 => 0.25,
                Stage.Rem => 0.7 * remWaking,
                _ => 1,
            };
        return (model.AwakeningsPerHour * fragmentation * Unrest * disturbance * lightness * depth)
            + (aroused ? 7 : 0)
            + (SpentAwakeningsPerHour * Logistic.Of((spentDrive - drive) / 0.008));
    }
}
