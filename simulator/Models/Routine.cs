using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>What the subject is about. Where plans overlap, the later in this list wins.</summary>
internal enum Occupation
{
    Up,

    /// <summary>Lying down by day, somewhere other than the bed.</summary>
    Napping,

    /// <summary>Reading in bed before lights-off.</summary>
    Resting,
    LightsOff,

    /// <summary>Out of bed for a few minutes in the night.</summary>
    Excursion,
}

/// <summary>The subject's plans: a laboratory night in bed, or days that follow a habit, with naps and time off the wrist.</summary>
internal sealed class Routine
{
    private const double LongestLaboratoryNightS = 12 * 3600;
    private const double NightToNightSdH = 0.45;

    private readonly World world;
    private readonly int[] active = new int[Enum.GetValues<Occupation>().Length];
    private readonly List<Interval> offWrist = [];
    private int reasonsToBeElsewhere;

    /// <param name="world">Time and randomness.</param>
    /// <param name="person">Whose plans.</param>
    /// <param name="staysInBed">For a replayed night, in which nobody left the bed.</param>
    public Routine(World world, Person person, bool staysInBed)
    {
        this.world = world;
        bool daily = !staysInBed && IsDaily(person.Settings, world.DurationS);
        var planned = daily ? PlanDays(person) : PlanOneNight(person.Settings.Reading?.TotalSeconds ?? 0);
        var first = planned.First(night => night.EndS > 0);
        AwakeAtStartH = Math.Max(0, 24 - person.TimeInBedH - Math.Max(0, first.StartS / 3600));
        InBedAtStartH = Math.Max(0, -first.StartS / 3600);
        Nights = [.. planned.Select(InRun).Where(night => night.DurationS > 0)];
        var exits = world.Stream("exits");
        double meanWaitS = staysInBed ? double.PositiveInfinity : 8 * 3600 / person.BedExitsPerNight;
        foreach (var night in Nights)
        {
            Plan(Occupation.LightsOff, night);
            for (double atS = night.StartS + exits.Exponential(meanWaitS); atS < night.EndS; atS += exits.Exponential(meanWaitS))
            {
                Plan(Occupation.Excursion, new Interval(atS, Math.Min(night.EndS, atS + 45 + exits.LogNormal(120, 0.6))));
            }
        }

        world.Queue.After(0, Phase.Room, Settle);
    }

    /// <summary>Raised with whether the subject is now on the instrumented bed.</summary>
    public event Action<bool>? PresenceChanged;

    /// <summary>Lights-off to lights-on, cut to the run.</summary>
    public IReadOnlyList<Interval> Nights { get; }

    public IReadOnlyList<Interval> OffWrist => SleepPeriods.Join(offWrist.OrderBy(time => time.StartS), 0);

    public Occupation Now { get; private set; }

    public bool IsLying => Now is Occupation.Napping or Occupation.Resting or Occupation.LightsOff;

    /// <summary>Sitting up in bed. In edition 1 the time before lights-off is spent like any other wake.</summary>
    public bool IsReading => Now == Occupation.Resting && world.Edition != Editions.First;

    public bool MaySleep => Now is Occupation.Napping or Occupation.LightsOff;

    public bool IsOnTheBed { get; private set; }

    /// <summary>How long the subject had been up before the run, or before going to bed if that came first.</summary>
    public double AwakeAtStartH { get; }

    /// <summary>How long the subject had already been in bed when the run began.</summary>
    public double InBedAtStartH { get; }

    public static bool IsDaily(SleeperSettings settings, double durationS) =>
        settings.Schedule == Schedule.Daily
        || (
            settings.Schedule == Schedule.Auto
            && (durationS > LongestLaboratoryNightS || settings.Bedtime is not null || settings.TimeInBed is not null)
        );

    /// <summary>Plans change on whole epochs, so that no epoch is asleep and out of bed at once.</summary>
    public void Plan(Occupation occupation, Interval time) =>
        During(
            new Interval(World.EpochS * Math.Floor(time.StartS / World.EpochS), World.EpochS * Math.Ceiling(time.EndS / World.EpochS)),
            change => active[(int)occupation] += change
        );

    /// <summary>The subject lives and sleeps as ever, but in another bed.</summary>
    public void SleepElsewhere(Interval time) => During(time, change => reasonsToBeElsewhere += change);

    private Interval InRun(Interval time) => new(Math.Max(0, time.StartS), Math.Min(world.DurationS, time.EndS));

    private void During(Interval time, Action<int> count)
    {
        if (InRun(time) is { DurationS: > 0 } inRun)
        {
            foreach (var (atS, change) in new[] { (inRun.StartS, 1), (inRun.EndS, -1) })
            {
                world.Queue.At(atS, Phase.Routine, () => count(change));
                world.Queue.At(atS, Phase.Room, Settle);
            }
        }
    }

    private void Settle()
    {
        Now = (Occupation)Math.Max(0, Array.FindLastIndex(active, count => count > 0));
        if (IsOnTheBed != (Now is Occupation.Resting or Occupation.LightsOff && reasonsToBeElsewhere == 0))
        {
            IsOnTheBed = !IsOnTheBed;
            PresenceChanged?.Invoke(IsOnTheBed);
        }
    }

    private List<Interval> PlanOneNight(double readingS)
    {
        double lightsOffS = World.EpochS * Math.Floor(readingS / World.EpochS);
        Plan(Occupation.Resting, new Interval(0, lightsOffS));
        return [new Interval(lightsOffS, world.DurationS)];
    }

    private List<Interval> PlanDays(Person person)
    {
        RandomStream random = world.Stream("routine");
        RandomStream naps = world.Stream("naps");
        RandomStream watch = world.Stream("watch");
        double Varied(double timeS) =>
            World.EpochS * Math.Round((timeS + (3600 * NightToNightSdH * Math.Clamp(random.Gaussian(), -2.5, 2.5))) / World.EpochS);
        var bedtimeH = person.BedtimeH < 12 ? person.BedtimeH + 24 : person.BedtimeH;
        var timeInBedH = person.TimeInBedH;
        var napsPerDay = person.NapsPerDay;
        var offPerDay = person.OffWristPerDay;
        List<Interval> nights = [];
        foreach (var date in world.Clock.Nights(new Interval(-2 * 86_400, world.DurationS + (2 * 86_400))))
        {
            double startS = Varied(world.Clock.TimeOf(date, bedtimeH));
            double endS = Math.Max(startS + 1800, Varied(world.Clock.TimeOf(date, bedtimeH + timeInBedH)));
            double dayS = (23 - timeInBedH) * 3600;
            double napS = endS + (dayS * naps.Uniform(0.4, 0.6));
            nights.Add(new Interval(startS, endS));
            double drawnS = Math.Min(5400, random.LogNormal(900, 0.8));
            Plan(Occupation.Resting, new Interval(startS - (person.Settings.Reading?.TotalSeconds ?? drawnS), startS));
            if (naps.Chance(napsPerDay))
            {
                Plan(Occupation.Napping, new Interval(napS, napS + Math.Min(7200, naps.LogNormal(3000, 0.4))));
            }

            for (double atS = endS + watch.Exponential(dayS / offPerDay); atS < endS + dayS; atS += watch.Exponential(dayS / offPerDay))
            {
                if (InRun(new Interval(Math.Round(atS), Math.Round(atS + watch.LogNormal(2100, 0.8)))) is { DurationS: > 0 } off)
                {
                    offWrist.Add(off);
                }
            }
        }

        return nights;
    }
}
