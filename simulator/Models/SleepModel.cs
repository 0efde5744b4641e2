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

    // Just after waking, sleep comes back far more easily than it first came.
    private const double ReturnsPerHour = 90, ReturnFadeS = 100;
    private const double SpentAwakeningsPerHour = 8;

    private readonly World world;
    private readonly SleepCoefficients model;
    private readonly Person person;
    private readonly Routine routine;
    private readonly Room room;
    private readonly Exertion exertion;
    private readonly RandomStream random;
    private readonly SleepPressure pressure;
    private readonly List<Stage> epochs = [];
    private double awakeForS = double.PositiveInfinity;

    public SleepModel(World world, SleepCoefficients model, Person person, Routine routine, Room room, Exertion exertion)
    {
        (this.world, this.model, this.person, this.routine, this.room, this.exertion) = (world, model, person, routine, room, exertion);
        random = world.Stream("sleep");
        pressure = new SleepPressure(model, PressureOnRising);
        pressure.Advance(routine.AwakeAtStartH * 3600, asleep: false);
        pressure.Advance(routine.InBedAtStartH * 3600, asleep: true);
        Asleep = routine.InBedAtStartH > 0.5;
        world.Queue.Every(World.EpochS, Phase.Sleep, Step);
    }

    public bool Asleep { get; private set; }

    /// <summary>Whether the sleeper woke at the start of this epoch.</summary>
    public bool JustWoke { get; private set; }

    public IReadOnlyList<Stage> Epochs => epochs;

    /// <summary>C, from 0 in the afternoon to 1 late in the night. The body does not follow a change of the clocks.</summary>
    public static double Circadian(double bodyHour, double phaseH) => (1 + Math.Cos(2 * Math.PI * (bodyHour - CircadianPeakH - phaseH) / 24)) / 2;

    /// <summary>The logistic part of P_sleep.</summary>
    public static double Ease(SleepCoefficients model, Conditions room, double activity, double fatigue) => Logistic.Of(
        model.Intercept + (model.Activity * activity) + (model.Fatigue * fatigue) + room.Weigh(model.Light, model.Sound, model.Stress));

    private void Step()
    {
        double circadian = Circadian(world.Clock.Start.TimeOfDay.TotalHours + (world.NowS / 3600), person.CircadianPhaseH);
        double ease = Ease(model, room.Now, exertion.Recent, exertion.Fatigue), drive = pressure.Drive(circadian);
        double perHour = Asleep ? WakingPerHour(ease, circadian, drive) : OnsetsPerHour(ease * circadian, drive);
        bool switches = random.Chance(1 - Math.Exp(-perHour * World.EpochS / 3600));
        bool asleep = routine.InBed && Asleep != switches;
        (JustWoke, Asleep) = (Asleep && !asleep, asleep);
        awakeForS = asleep ? 0 : awakeForS + World.EpochS;
        pressure.Advance(World.EpochS, asleep);
        epochs.Add(asleep ? Stage.Sleep : Stage.Wake);
    }

    private double OnsetsPerHour(double sleepProbability, double drive)
    {
        // Pressure past its threshold brings sleep even against the body clock.
        double readiness = Logistic.Of(drive / 0.03) * (0.6 + (0.4 * Math.Max(0, drive)));
        double exhaustion = 0.25 * Logistic.Of((drive - 0.85) / 0.1) * Ease(model, room.Now, exertion.Recent, exertion.Fatigue);
        return (sleepProbability + exhaustion) * readiness * (model.OnsetsPerHour + (ReturnsPerHour * Math.Exp(-awakeForS / ReturnFadeS)));
    }

    private double WakingPerHour(double ease, double circadian, double drive)
    {
        double disturbance = 0.5 + (7 * (1 - ease));
        double lightness = (1.5 - (0.6 * circadian)) * (1.25 - (0.6 * Math.Clamp(drive, 0, 1)));
        return (model.AwakeningsPerHour * person.Fragmentation * disturbance * lightness) + (SpentAwakeningsPerHour * Logistic.Of(-drive / 0.015));
    }
}
