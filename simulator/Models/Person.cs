using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>One subject's traits. Each has its own stream, so pinning one leaves the others as they were.</summary>
internal sealed class Person
{
    private const double UsualBedtimeH = 23;

    public Person(World world, SleeperSettings settings)
    {
        double Normal(string trait) => Math.Clamp(world.Stream($"trait/{trait}").Gaussian(), -2.5, 2.5);
        BedtimeH = settings.Bedtime?.ToTimeSpan().TotalHours ?? (UsualBedtimeH + (0.7 * Normal("bedtime")));
        TimeInBedH = settings.TimeInBed?.TotalHours ?? (8.1 + (0.6 * Normal("time-in-bed")));

        // The body clock follows the habit of bedtime, though not exactly.
        CircadianPhaseH = settings.CircadianPhaseH ?? (Math.IEEERemainder(BedtimeH - UsualBedtimeH, 24) + (0.5 * Normal("phase")));
        Fragmentation = settings.Fragmentation ?? Math.Exp(0.35 * Normal("fragmentation"));
        DaytimeActivity = settings.DaytimeActivity ?? Math.Exp(0.25 * Normal("daytime-activity"));
        Restlessness = 0.35 * Normal("restlessness");
        WakeStillness = 0.8 + (0.6 * Normal("wake-stillness"));
    }

    public double BedtimeH { get; }

    public double TimeInBedH { get; }

    public double CircadianPhaseH { get; }

    public double Fragmentation { get; }

    public double DaytimeActivity { get; }

    /// <summary>Added to the log-odds of moving.</summary>
    public double Restlessness { get; }

    /// <summary>Taken from the log-odds of moving while lying awake, which is what makes actigraphy miss wake.</summary>
    public double WakeStillness { get; }
}
