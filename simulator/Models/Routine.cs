using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>When the subject is in bed: throughout a laboratory night, or by a habit that varies from day to day.</summary>
internal sealed class Routine
{
    private const double LongestLaboratoryNightS = 12 * 3600;
    private const double NightToNightSdH = 0.45;

    public Routine(World world, SleeperSettings settings, Person person)
    {
        bool daily = settings.Schedule == Schedule.Daily
            || (settings.Schedule == Schedule.Auto && (world.DurationS > LongestLaboratoryNightS || settings.Bedtime is not null || settings.TimeInBed is not null));
        var planned = daily ? PlanNights(world, person) : [new Interval(0, world.DurationS)];
        var first = planned.First(night => night.EndS > 0);
        (AwakeAtStartH, InBedAtStartH) = first.StartS < 0 ? (24 - person.TimeInBedH, -first.StartS / 3600) : (Math.Max(0, 24 - person.TimeInBedH - (first.StartS / 3600)), 0);
        Nights = [.. planned.Select(night => new Interval(Math.Max(0, night.StartS), Math.Min(world.DurationS, night.EndS))).Where(night => night.DurationS > 0)];
        foreach (var night in Nights)
        {
            world.Queue.At(night.StartS, Phase.Routine, () => InBed = true);
            world.Queue.At(night.EndS, Phase.Routine, () => InBed = false);
        }
    }

    /// <summary>Lights-off to lights-on, cut to the run.</summary>
    public IReadOnlyList<Interval> Nights { get; }

    public bool InBed { get; private set; }

    /// <summary>How long the subject had been up before the run, or before going to bed if that came first.</summary>
    public double AwakeAtStartH { get; }

    /// <summary>How long the subject had already been in bed when the run began.</summary>
    public double InBedAtStartH { get; }

    private static List<Interval> PlanNights(World world, Person person)
    {
        var random = world.Stream("routine");
        double Varied(double timeS) => World.EpochS * Math.Round((timeS + (3600 * NightToNightSdH * Math.Clamp(random.Gaussian(), -2.5, 2.5))) / World.EpochS);
        double bedtimeH = person.BedtimeH < 12 ? person.BedtimeH + 24 : person.BedtimeH;
        List<Interval> nights = [];
        foreach (var date in world.Clock.Nights(new Interval(-86_400, world.DurationS + (2 * 86_400))))
        {
            double startS = Varied(world.Clock.TimeOf(date, bedtimeH));
            nights.Add(new Interval(startS, Math.Max(startS + 1800, Varied(world.Clock.TimeOf(date, bedtimeH + person.TimeInBedH)))));
        }

        return nights;
    }
}
